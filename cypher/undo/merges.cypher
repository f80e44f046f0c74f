UNWIND $ids AS given
MATCH (merge) WHERE elementId(merge) = given AND 'ReldcMerge' IN labels(merge)
OPTIONAL MATCH (merge)-[:RELDC_MERGED_INTO]->(held)
WITH merge, held, CASE WHEN held:ReldcStandIn THEN $stood_for[elementId(held)] ELSE elementId(held) END AS found
OPTIONAL MATCH (survivor) WHERE elementId(survivor) = found
RETURN elementId(merge) AS id, merge.uid AS uid, merge.run AS run, merge.members AS members, merge.moved AS moved,
       elementId(survivor) AS survivor_id,
       COLLECT {
         MATCH (later)-[:RELDC_MERGED_INTO]->(held) WHERE later.step > merge.step
         RETURN later.uid ORDER BY later.step DESC
       } AS later_uids,
       merge.changed AS changed, [name IN merge.changed | merge['set_' + name]] AS written,
       [name IN merge.changed | survivor[name]] AS current,
       [name IN merge.changed | merge['set_' + name] = survivor[name]] AS equal
ORDER BY merge.step DESC, uid
