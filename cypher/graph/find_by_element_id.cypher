MATCH (node) WHERE elementId(node) = $value
RETURN elementId(node) AS id, head(labels(node)) AS label
