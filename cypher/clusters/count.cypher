CALL () {
  MATCH (cluster:ReldcCluster)
  RETURN cluster.rule AS rule, 1 AS clusters, CASE cluster.status WHEN 'resolved' THEN 1 ELSE 0 END AS resolved,
         COUNT { (cluster)<-[:RELDC_MEMBER_OF]-() } AS members, 0 AS doubtful
  UNION ALL
  MATCH ()-[doubt:RELDC_MAYBE_SAME]->()
  RETURN doubt.rule AS rule, 0 AS clusters, 0 AS resolved, 0 AS members, 1 AS doubtful
}
RETURN rule, sum(clusters) AS clusters, sum(resolved) AS resolved, sum(members) AS members,
       sum(doubtful) AS doubtful
ORDER BY rule
