MATCH (merge:ReldcMerge)
WHERE merge.uid = $value OR EXISTS { (:ReldcMergedCluster {uid: $value})-[:RELDC_PART_OF]->(merge) }
