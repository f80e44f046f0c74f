// A key is typed as text, whatever the type of the property.
MATCH (node{{labels}})
WHERE toStringOrNull(node.{{key}}) = $value AND NOT node:ReldcEntity|ReldcFormerEntity
RETURN elementId(node) AS id, head(labels(node)) AS label LIMIT 10
