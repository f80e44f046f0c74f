// For each property of a sample: whether it holds the separator, only 0 and 1, or a different value on each node.
MATCH (node:{{labels}})
WITH node LIMIT $sample
UNWIND keys(node) AS name
WITH name, node[name] AS value WHERE value IS :: STRING | INTEGER
RETURN name, count(CASE WHEN toString(value) CONTAINS $separator THEN 1 END) > 0 AS is_delimited,
       count(CASE WHEN NOT value IN [0, 1, '0', '1'] THEN 1 END) = 0 AS is_zero_or_one,
       count(DISTINCT left(toString(value), $longest)) = count(*) AS is_distinct
