// The relationships that leave the subgraph are counted, not fetched.
MATCH (node) WHERE elementId(node) IN $ids
MATCH (node)-[link:{{types}}]-(other)
WHERE none(label IN labels(other) WHERE label STARTS WITH 'Reldc')
WITH node, link, elementId(other) IN $nodes AS inner
WHERE NOT inner
WITH node, type(link) AS type, startNode(link) = node AS outgoing,
     CASE WHEN $weight IS NOT NULL THEN link[$weight] END AS weight, count(*) AS count
RETURN type, outgoing, collect(elementId(node)) AS ids, collect(coalesce(weight, 1.0)) AS weights,
       collect(count) AS counts
