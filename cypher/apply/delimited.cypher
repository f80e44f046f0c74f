MATCH (node:{{labels}})
WITH node LIMIT $sample
UNWIND [name IN keys(node) WHERE node[name] IS :: STRING AND node[name] CONTAINS $separator] AS name
RETURN DISTINCT name
