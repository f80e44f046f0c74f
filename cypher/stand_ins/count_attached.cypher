// The relationships of the journal and the verdicts that touch a node of the user's.
MATCH (source)-[link]->(target) WHERE id(link) IN $ids
  AND any(node IN [source, target] WHERE none(label IN labels(node) WHERE label STARTS WITH 'Reldc' AND label <> 'ReldcChoice'))
RETURN count(*) AS attached
