UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
UNWIND keys(node) AS name
RETURN DISTINCT name
