// As set aside, until it is known that no equal link has taken its place.
UNWIND $ids AS id
MATCH (source)-[outdated:RELDC_OUTDATED]->(target) WHERE elementId(outdated) = id
WITH source, outdated, target, properties(outdated) AS values
DELETE outdated
CREATE (source)-[link:RELDC_SET_ASIDE]->(target)
SET link = values, link.reldc_type = values.reldc_was, link.reldc_was = null, link.reldc_until = null
RETURN elementId(source) AS start, elementId(target) AS end, coalesce(values.reldc_moved, []) AS tags
