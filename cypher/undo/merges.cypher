{{merges}}
OPTIONAL MATCH (merge)-[:RELDC_MERGED_INTO]->(survivor)
RETURN elementId(merge) AS id, merge.uid AS uid, merge.run AS run, merge.members AS members, merge.moved AS moved,
       elementId(survivor) AS survivor_id,
       COLLECT {
         MATCH (later)-[:RELDC_MERGED_INTO]->(survivor) WHERE later.step > merge.step
         RETURN later.uid ORDER BY later.step DESC
       } AS later_uids,
       merge.changed AS changed, [name IN merge.changed | merge['set_' + name]] AS written,
       [name IN merge.changed | survivor[name]] AS current
ORDER BY merge.step DESC, uid
