MATCH (node:{{label}})
WITH node LIMIT $scan
WITH collect(node) AS nodes
UNWIND $places AS place
WITH nodes[place] AS node WHERE node IS NOT NULL
