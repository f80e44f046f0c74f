MATCH (node) WHERE id(node) IN $ids
WITH toStringOrNull(node.{{key}}) AS value WHERE value IN $values
RETURN collect(DISTINCT value) AS known
