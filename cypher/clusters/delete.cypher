UNWIND $ids AS id
MATCH (cluster) WHERE elementId(cluster) = id AND cluster:ReldcCluster
DETACH DELETE cluster
