// `$names` are the properties to read, or null for all.
MATCH (merge:ReldcMerge)-[into:RELDC_MERGED_INTO]->(held) WHERE id(merge) IN $ids
RETURN elementId(merge) AS entry, merge.uid AS uid, merge.run AS run, merge.step AS step,
       elementId(held) AS held, held:ReldcStandIn AS is_stand_in,
       coalesce(into.reldc_moved, []) AS tags,
       COLLECT {
         MATCH (original:ReldcOriginal)-[:RELDC_PART_OF]->(merge)
         WITH original, coalesce($names, [name IN keys(original) WHERE name STARTS WITH 'was_' | substring(name, 4)]) AS names
         RETURN [elementId(original), original.labels, [name IN names | [name, original['was_' + name]]]]
         ORDER BY original.position
       } AS members,
       [name IN merge.changed WHERE $names IS NULL OR name IN $names | [name, merge['set_' + name]]] AS written
