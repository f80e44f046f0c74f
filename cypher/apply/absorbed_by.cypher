MATCH (survivor) WHERE elementId(survivor) IN $ids
MATCH (original:ReldcOriginal)-[:RELDC_PART_OF]->()-[:RELDC_MERGED_INTO]->(survivor)
WHERE any(label IN original.labels WHERE label IN $labels)
WITH collect(original) AS originals, collect(elementId(survivor)) AS ids
RETURN ids, [name IN $names | [original IN originals | original['was_' + name]]] AS columns
