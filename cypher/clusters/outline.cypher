MATCH (cluster:ReldcCluster {rule: $rule}) WHERE id(cluster) IN $ids
WITH collect(cluster) AS clusters
RETURN [cluster IN clusters | cluster.uid] AS uids,
       COLLECT {
         UNWIND clusters AS cluster
         WITH cluster WHERE cluster.run IN $runs
         MATCH (node)-[:RELDC_MEMBER_OF]->(cluster)
         RETURN elementId(node)
       } AS members
