UNWIND $only AS id
MATCH (cluster) WHERE elementId(cluster) = id AND 'ReldcCluster' IN labels(cluster)
