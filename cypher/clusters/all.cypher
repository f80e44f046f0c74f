MATCH (cluster:ReldcCluster) WHERE id(cluster) IN $ids
