MATCH (node) WHERE elementId(node) IN $ids
MATCH (node)-[:{{types}}]-(near)
WITH DISTINCT near LIMIT $most
RETURN collect(elementId(near)) AS ids
