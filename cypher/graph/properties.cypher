MATCH (node:{{label}})
WHERE $required IS NULL OR node[$required] IS NOT NULL
WITH collect(node) AS nodes
UNWIND range(0, size(nodes) - 1, $page) AS first
WITH nodes[first..first + $page] AS nodes
RETURN [node IN nodes | elementId(node)] AS ids, [name IN $names | [node IN nodes | node[name]]] AS columns
