// Every relationship of the given nodes, as pages of columns.
UNWIND range(0, size($nodes) - 1) AS place
MATCH (node) WHERE elementId(node) = $nodes[place]
MATCH (node)-[link:{{types}}]-(other)
WITH type(link) AS type, startNode(link) = node AS outgoing, labels(other) AS labels,
     collect(place) AS places, collect(other) AS others, collect(link) AS links
WHERE none(label IN labels WHERE label STARTS WITH 'Reldc')
UNWIND range(0, size(places) - 1, $page) AS first
RETURN type, outgoing, labels, places[first..first + $page] AS places,
       [other IN others[first..first + $page] | elementId(other)] AS others,
       CASE WHEN $weight IS NOT NULL THEN [link IN links[first..first + $page] | link[$weight]] END AS weights
