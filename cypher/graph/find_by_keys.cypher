MATCH (node)
WITH toStringOrNull(node.{{key}}) AS value, node WHERE $values[coalesce(value, '')] IS NOT NULL
WITH value, collect(elementId(node)) AS ids WHERE size(ids) = 1
RETURN value, head(ids) AS id
