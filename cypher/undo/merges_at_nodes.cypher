MATCH (node) WHERE elementId(node) IN $value
MATCH (merge:ReldcMerge)-[:RELDC_MERGED_INTO]->(node)
RETURN elementId(merge) AS id, merge.step AS step, merge.uid AS uid
