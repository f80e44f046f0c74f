MATCH (node)
WITH toStringOrNull(node.{{key}}) AS value WHERE value IN $values
RETURN collect(DISTINCT value) AS known
