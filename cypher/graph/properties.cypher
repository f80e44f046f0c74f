MATCH (node:{{label}})
WHERE {{identity}}(node) IN $ids AND ($required IS NULL OR node[$required] IS NOT NULL)
WITH collect(node) AS nodes
RETURN [node IN nodes | elementId(node)] AS ids, [name IN $names | [node IN nodes | node[name]]] AS columns
