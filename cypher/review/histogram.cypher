CALL () {
  MATCH (choice:ReldcChoice) WHERE choice.status IS NOT NULL
  RETURN 'references' AS subject, choice.status AS status,
         coalesce(head([(choice)-[option:RELDC_OPTION {chosen: true}]->() | option.weight]), choice.none_weight) AS weight
  UNION ALL
  MATCH (cluster:ReldcCluster)<-[member:RELDC_MEMBER_OF]-()
  WITH cluster, min(coalesce(member.score, 1.0)) AS weight
  RETURN 'duplicates' AS subject, coalesce(cluster.status, 'uncertain') AS status, weight
  UNION ALL
  MATCH ()-[doubt:RELDC_MAYBE_SAME]->()
  RETURN 'duplicates' AS subject, 'kept apart' AS status, doubt.score AS weight
}
WITH subject, status, toInteger(weight * $bins) AS bin WHERE bin >= 0
RETURN subject, status, CASE WHEN bin < $bins THEN bin ELSE $bins - 1 END AS place, count(*) AS count
ORDER BY subject, status
