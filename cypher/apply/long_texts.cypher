// For each property, the merges in which members have different long texts.
UNWIND range(0, size($merges) - 1) AS row
UNWIND $merges[row] AS id
MATCH (node) WHERE elementId(node) = id
UNWIND [name IN keys(node) WHERE node[name] IS :: STRING AND NOT name IN $kept[row]] AS name
WITH row, name, collect(DISTINCT node[name]) AS texts
WHERE size([text IN texts WHERE size(text) >= $long]) > 1
RETURN name, count(*) AS merges
