MATCH (merge:ReldcMerge)
WHERE merge.uid = $value OR EXISTS { (:ReldcMergedCluster {uid: $value})-[:RELDC_PART_OF]->(merge) }
RETURN elementId(merge) AS id, merge.step AS step, merge.uid AS uid
