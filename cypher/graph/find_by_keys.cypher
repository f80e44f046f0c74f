MATCH (node) WHERE id(node) IN $ids
WITH toStringOrNull(node.{{key}}) AS value, node WHERE $values[coalesce(value, '')] IS NOT NULL
RETURN value, elementId(node) AS id
