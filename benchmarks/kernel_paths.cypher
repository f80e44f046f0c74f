// One expansion for a choice. The paths are only counted, and may repeat a node: both favour Cypher.
MATCH (choice) WHERE elementId(choice) = $choice
MATCH (context)-[:RELDC_CHOICE]->(choice)-[:RELDC_OPTION]->(option)
WITH choice, context, collect(option) AS options
MATCH (context)--(first) WHERE first <> choice
MATCH (first)-[*0..{{further}}]-(last)
WHERE last IN options
RETURN count(*) AS paths
