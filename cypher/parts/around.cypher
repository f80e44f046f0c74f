// Every relationship of the given nodes, as columns.
UNWIND range(0, size($nodes) - 1) AS place
MATCH (node) WHERE elementId(node) = $nodes[place]
MATCH (node)-[link:{{types}}]-(other)
WITH type(link) AS type, startNode(link) = node AS outgoing, labels(other) AS labels,
     collect($first + place) AS places, collect(other) AS others, collect(link) AS links
WHERE none(label IN labels WHERE label STARTS WITH 'Reldc')
RETURN type, outgoing, labels, places, [other IN others | elementId(other)] AS others,
       CASE WHEN $weight IS NOT NULL THEN [link IN links | link[$weight]] END AS weights
