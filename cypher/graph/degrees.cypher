MATCH (node:{{label}})
WITH collect(node) AS nodes
UNWIND range(0, size(nodes) - 1, $page) AS first
WITH nodes[first..first + $page] AS nodes
RETURN [node IN nodes | elementId(node)] AS ids, [[node IN nodes | COUNT { (node)-[:{{types}}]-() }]] AS columns
