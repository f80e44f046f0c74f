MATCH (node:{{label}})
WITH node LIMIT $sample
UNWIND keys(node) AS name
RETURN DISTINCT name ORDER BY name
