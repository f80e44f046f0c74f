// No hub is expanded in full: neither the node itself, nor its neighbour.
UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
CALL (node) {
  MATCH (node)-[link]-(other) WHERE NOT type(link) STARTS WITH 'RELDC_' AND other <> node
  RETURN link, other LIMIT $links
}
WITH id, node, link, other, startNode(link) = node AS outgoing, COUNT { (other)--() } AS degree
CALL (node, link, other, degree) {
  WITH * WHERE degree <= $crowd AND $name IS NOT NULL
  MATCH (other)-[second]-(sibling)
  WHERE type(second) = type(link) AND sibling <> node AND $label IN labels(sibling) AND sibling[$name] IS :: STRING NOT NULL
  RETURN collect(left(sibling[$name], $longest)) AS siblings
}
RETURN id, type(link) AS type, outgoing, elementId(other) AS other_id, labels(other) AS labels, degree,
       [name IN $names WHERE other[name] IS :: STRING NOT NULL | left(other[name], $longest)] AS texts,
       CASE WHEN degree <= $crowd THEN siblings END AS siblings,
       [name IN keys(link) WHERE link[name] IS :: FLOAT AND 0 <= link[name] <= 1] AS fractions,
       [name IN $dividers WHERE other[name] = node[name]] AS equal,
       [name IN $dividers WHERE other[name] <> node[name]] AS unequal
