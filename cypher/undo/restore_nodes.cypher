// A member that was created again keeps its new values, and gets back those that it lacks.
UNWIND $ids AS id
MATCH (merge) WHERE elementId(merge) = id
MATCH (original)-[:RELDC_PART_OF]->(merge) WHERE original.position > 0
WITH merge, original, $rewritten[elementId(original)] AS againId
OPTIONAL MATCH (again) WHERE elementId(again) = againId AND again[$key] = original['was_' + $key]
CALL (again) {
  WITH * WHERE again IS NULL
  CREATE (node)
  RETURN node
  UNION ALL
  WITH * WHERE again IS NOT NULL
  SET again.reldc_held = true
  REMOVE again.reldc_held
  RETURN again AS node
}
FOREACH (name IN [key IN keys(original) WHERE key STARTS WITH 'was_' AND node[substring(key, 4)] IS NULL] |
  SET node[substring(name, 4)] = original[name])
SET node:$(original.labels)
RETURN merge.uid AS uid, elementId(node) AS node_id, again IS NOT NULL AS was_there
ORDER BY original.position
