MATCH (entity:__Entity__) WHERE id(entity) IN $ids
WITH entity
{{condition}}
RETURN elementId(entity) AS id, labels(entity) AS labels
