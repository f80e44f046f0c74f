UNWIND $ids AS id
MATCH (merge) WHERE elementId(merge) = id
MATCH (cluster:ReldcMergedCluster)-[:RELDC_PART_OF]->(merge)
DETACH DELETE cluster
