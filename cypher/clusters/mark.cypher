UNWIND range(0, size($ids) - 1) AS row
WITH $ids[row] AS id, $statuses[row] AS status
MATCH (cluster) WHERE elementId(cluster) = id AND cluster:ReldcCluster
SET cluster.status = status, cluster.run = $run, cluster.status_before = null
FOREACH (member IN [(cluster)<-[own:RELDC_MEMBER_OF]-() WHERE own.core_before IS NOT NULL | own] |
  REMOVE member.core_before)
