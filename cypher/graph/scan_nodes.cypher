// Grouped by labels and cut into pages: columns cross Bolt several times as fast as rows.
MATCH (node)
WITH labels(node) AS labels, collect(node) AS nodes
WHERE none(label IN labels WHERE label STARTS WITH 'Reldc')
UNWIND range(0, size(nodes) - 1, $page) AS first
RETURN labels, [node IN nodes[first..first + $page] | elementId(node)] AS ids
