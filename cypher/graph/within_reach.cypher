// The nodes that are one step from these, or up to `further` more. A hub that many of them share is passed once.
MATCH (node) WHERE elementId(node) IN $ids
MATCH (node)-[:{{types}}]-(neighbour)
WITH DISTINCT neighbour
MATCH (neighbour)-[:{{types}}*0..{{further}}]-(near)
WITH DISTINCT near LIMIT $most
RETURN collect(elementId(near)) AS ids
