// For each property, the merges in which members have different long texts.
UNWIND range(0, size($merges) - 1) AS row
UNWIND $merges[row] AS id
MATCH (node) WHERE elementId(node) = id
WITH row, properties(node) AS values
UNWIND [name IN keys(values) WHERE CASE WHEN values[name] IS :: STRING THEN size(values[name]) >= $long END] AS name
WITH row, name, count(DISTINCT values[name]) AS texts
WHERE texts > 1 AND NOT name IN $kept[row]
RETURN name, count(*) AS merges
