MATCH (original:ReldcOriginal) WHERE id(original) IN $ids AND original.position > 0
WITH original, toStringOrNull(original['was_' + $key]) AS key WHERE key IS NOT NULL
UNWIND [key] + [label IN original.labels | label + ':' + key] AS value
WITH original, value WHERE $values[value] IS NOT NULL
MATCH (original)-[:RELDC_PART_OF]->()-[:RELDC_MERGED_INTO]->(held)
RETURN value, head(original.labels) AS label, elementId(held) AS id,
       CASE WHEN held:ReldcStandIn THEN properties(held) END AS stand_in
