MATCH (original:ReldcOriginal)-[:RELDC_PART_OF]->(merge {run: $run})
WHERE id(original) IN $ids AND original.position > 0 AND $label IN original.labels
  AND any(label IN original.labels WHERE label IN $labels)
MATCH (node:{{label}} { {{key}}: original['was_' + $key] })
WHERE node[$name] = original['was_' + $name] AND NOT EXISTS { (merge)-[:RELDC_MERGED_INTO]->(node) }
RETURN elementId(original) AS original, elementId(node) AS node
