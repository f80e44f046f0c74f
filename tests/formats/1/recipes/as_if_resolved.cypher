// Every relationship that the graph has, and every one that its resolved references would add.
MATCH (source)-[link]->(target)
WHERE NOT type(link) STARTS WITH 'RELDC_'
RETURN source, type(link) AS type, target, coalesce(link.reldc_weight, 1.0) AS weight
UNION ALL
MATCH (context)-[:RELDC_CHOICE]->(choice:ReldcChoice {status: 'resolved'})
MATCH (choice)-[option:RELDC_OPTION {chosen: true}]->(answer)
WHERE NOT EXISTS { (context)-[link]-(answer) WHERE type(link) = choice.relationship }
WITH choice, option, CASE choice.direction WHEN 'from_target' THEN [answer, context] ELSE [context, answer] END AS ends
RETURN ends[0] AS source, choice.relationship AS type, ends[1] AS target, option.weight AS weight
