MATCH (node) WHERE elementId(node) IN $ids
WITH collect(node) AS nodes
RETURN [node IN nodes | elementId(node)] AS ids, [[node IN nodes | COUNT { (node)-[:{{types}}]-() }]] AS columns
