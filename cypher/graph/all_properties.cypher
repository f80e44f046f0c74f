MATCH (node:{{label}}) WHERE id(node) IN $ids
RETURN elementId(node) AS id, properties(node) AS properties
