// The nodes near the seeds. One step at a time, with DISTINCT between, visits no node once for each path.
// No row comes back when they are more than $limit.
MATCH (node) WHERE elementId(node) IN $seeds
{{steps}}
WITH collect(node) AS reached
WHERE size(reached) <= $limit
UNWIND reached AS node
WITH labels(node) AS labels, collect(elementId(node)) AS ids
WHERE none(label IN labels WHERE label STARTS WITH 'Reldc')
RETURN labels, ids
