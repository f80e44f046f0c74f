UNWIND $ids AS id
MATCH (source)-[link]->(target) WHERE elementId(link) = id
SET link.reldc_held = true
REMOVE link.reldc_held
WITH source, link, target, coalesce(link.reldc_type, type(link)) AS type, properties(link) AS values
WHERE link.reldc_text IS NOT NULL AND all(name IN keys(link) WHERE name STARTS WITH 'reldc_')
DELETE link
CREATE (source)-[outdated:RELDC_OUTDATED]->(target)
SET outdated = values, outdated.reldc_type = null, outdated.reldc_was = type, outdated.reldc_until = $run
RETURN elementId(source) AS start, elementId(target) AS end, coalesce(values.reldc_moved, []) AS tags
