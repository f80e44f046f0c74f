MATCH (cluster:ReldcCluster)
