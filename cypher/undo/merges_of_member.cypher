MATCH (original:ReldcOriginal)-[:RELDC_PART_OF]->(merge)
WITH merge, original.labels AS labels, toStringOrNull(original['was_' + $key]) AS key
WHERE key = $value OR any(label IN labels WHERE label + ':' + key = $value)
WITH DISTINCT merge
RETURN elementId(merge) AS id, merge.step AS step, merge.uid AS uid
