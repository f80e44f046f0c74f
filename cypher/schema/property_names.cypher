MATCH (node:{{label}})
WITH node LIMIT $sample
UNWIND keys(node) AS name
WITH DISTINCT name WHERE name <> 'reldc_id'
RETURN name ORDER BY name
