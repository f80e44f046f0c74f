MATCH (node) WHERE id(node) IN $ids AND NOT node:ReldcEntity|ReldcFormerEntity
WITH toStringOrNull(node.{{key}}) AS value, node WHERE $values[coalesce(value, '')] IS NOT NULL
RETURN value, elementId(node) AS id
