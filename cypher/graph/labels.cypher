// Columns cross Bolt several times as fast as rows.
MATCH (node) WHERE {{identity}}(node) IN $ids
WITH labels(node) AS labels, collect(elementId(node)) AS ids
WHERE none(label IN labels WHERE label STARTS WITH 'Reldc')
RETURN labels, ids
