UNWIND $ids AS id
MATCH (own)-[:RELDC_MEMBER_OF]->(cluster:ReldcCluster) WHERE elementId(own) = id
WITH DISTINCT cluster
