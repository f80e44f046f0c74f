UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
RETURN collect(id) AS ids, collect(labels(node)) AS labels, collect(properties(node)) AS properties
