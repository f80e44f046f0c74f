UNWIND $ids AS id
MATCH (merge) WHERE elementId(merge) = id
MATCH (original)-[:RELDC_PART_OF]->(merge) WHERE original.position > 0
CREATE (node)
FOREACH (name IN [key IN keys(original) WHERE key STARTS WITH 'was_'] | SET node[substring(name, 4)] = original[name])
SET node:$(original.labels)
RETURN merge.uid AS uid, elementId(node) AS node_id
ORDER BY original.position
