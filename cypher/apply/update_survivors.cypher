// Old values go first and labels come last, so that no constraint sees a half-merged node.
UNWIND $merges AS given
MATCH (merge) WHERE elementId(merge) = given.entry
MATCH (merge)-[:RELDC_MERGED_INTO]->(survivor)
WITH merge, survivor, [pick IN given.picks | [pick.name, coalesce(pick.value, head(
  [(original)-[:RELDC_PART_OF]->(merge) WHERE original.position = pick.source | original['was_' + pick.name]]
))]] AS values
FOREACH (value IN values | SET survivor[value[0]] = null, merge['set_' + value[0]] = value[1])
FOREACH (value IN values | SET survivor[value[0]] = value[1])
SET survivor:$(merge.gained)
