// A resolved reference counts as a link, unless it is the one under review. Embeddings are left out.
UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
RETURN id,
  [name IN keys(node) WHERE CASE WHEN node[name] IS :: LIST<FLOAT> THEN size(node[name]) <= 8 ELSE true END |
    [name, CASE WHEN node[name] IS :: STRING THEN left(node[name], $longest) ELSE node[name] END]] AS properties,
  COLLECT {
    MATCH (node)-[link]-(other) WHERE NOT type(link) STARTS WITH 'RELDC_'
    RETURN [type(link), elementId(other)] LIMIT $most
  } + COLLECT {
    MATCH (node)<-[:RELDC_OPTION {chosen: true}]-(choice {status: 'resolved'})<-[:RELDC_CHOICE]-(other)
    WHERE elementId(choice) <> $reviewed
    RETURN [toString(coalesce(choice.relationship, choice.reference, 'chosen at')), elementId(other)] LIMIT $most
  } + COLLECT {
    MATCH (node)-[:RELDC_CHOICE]->(choice {status: 'resolved'})-[:RELDC_OPTION {chosen: true}]->(other)
    WHERE elementId(choice) <> $reviewed
    RETURN [toString(coalesce(choice.relationship, choice.reference, 'chose')), elementId(other)] LIMIT $most
  } AS links
