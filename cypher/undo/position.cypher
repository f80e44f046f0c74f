MATCH (merge) WHERE elementId(merge) = $entry
MATCH (original:ReldcOriginal)-[:RELDC_PART_OF]->(merge)
WITH original, toStringOrNull(original['was_' + $key]) AS key
WHERE key = $value OR any(label IN original.labels WHERE label + ':' + key = $value)
RETURN original.position AS position ORDER BY position
