// Values are copied inside the server, so they keep their exact types.
UNWIND $merges AS given
CALL (given) {
  UNWIND given.members AS id
  MATCH (node) WHERE elementId(node) = id
  RETURN collect(node) AS members,
         max(reduce(last = 0, step IN [(earlier)-[:RELDC_MERGED_INTO]->(node) | earlier.step]
                    | CASE WHEN step > last THEN step ELSE last END)) AS step
}
WITH given, members, step, head([node IN members WHERE elementId(node) = given.members[0]]) AS survivor
CREATE (merge:ReldcMerge {
  uid: given.uid, run: $run, step: step + 1, members: size(members), moved: given.moved,
  changed: given.changed, gained: given.gained, id: {{>own_id}}
})-[:RELDC_MERGED_INTO]->(survivor)
WITH given, merge
UNWIND range(0, size(given.members) - 1) AS position
WITH given.uid AS uid, merge, position, given.members[position] AS id
MATCH (node) WHERE elementId(node) = id
CREATE (original:ReldcOriginal {position: position, labels: labels(node), id: {{>own_id}}})-[:RELDC_PART_OF]->(merge)
FOREACH (name IN keys(node) | SET original['was_' + name] = node[name])
RETURN DISTINCT uid, elementId(merge) AS entry
