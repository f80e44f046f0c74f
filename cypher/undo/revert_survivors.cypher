// The reverse of apply/update_survivors, in the reverse order.
UNWIND $merges AS given
MATCH (merge) WHERE elementId(merge) = given.entry
MATCH (original)-[:RELDC_PART_OF]->(merge)-[:RELDC_MERGED_INTO]->(survivor) WHERE original.position = 0
REMOVE survivor:$(merge.gained)
FOREACH (name IN given.names | SET survivor[name] = null)
FOREACH (name IN given.names | SET survivor[name] = original['was_' + name])
