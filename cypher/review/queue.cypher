// Doubt is 1 for a tie and 0 for a clear call. It counts for more where a verdict bears on more:
// for the closest call among references with one text, and for a large cluster.
CALL () {
  MATCH (choice:ReldcChoice {status: 'uncertain'}) WHERE choice.applied IS NULL
  WITH choice, reduce(
    top = [coalesce(choice.none_weight, 0.0), 0.0],
    weight IN [(choice)-[option:RELDC_OPTION]->() | coalesce(option.weight, 0.0)] |
    CASE WHEN weight > top[0] THEN [weight, top[0]] WHEN weight > top[1] THEN [top[0], weight] ELSE top END
  ) AS top
  WITH choice.reference AS rule, coalesce(choice.text, elementId(choice)) AS text,
       [1 - top[0] + top[1], elementId(choice)] AS call
  WITH rule, text, collect(call) AS calls, max(call)[1] AS closest
  UNWIND calls AS call
  RETURN 'reference' AS kind, call[1] AS id,
         call[0] * CASE call[1] WHEN closest THEN 1 + log(size(calls)) ELSE 1 END AS worth
  UNION ALL
  // A cluster on which verdicts have ruled has a status_before.
  MATCH (cluster:ReldcCluster {status: 'uncertain'})<-[member:RELDC_MEMBER_OF]-()
  WHERE cluster.status_before IS NULL
  WITH cluster, min(coalesce(member.score, 1.0)) AS score, count(*) AS members WHERE members > 1
  RETURN 'cluster' AS kind, elementId(cluster) AS id, (1 - abs(2 * score - 1)) * (1 + log(members - 1)) AS worth
  UNION ALL
  MATCH ()-[doubt:RELDC_MAYBE_SAME]->() WHERE NOT elementId(doubt) IN $settled
  RETURN 'pair' AS kind, elementId(doubt) AS id, 1 - abs(2 * coalesce(doubt.score, 0.0) - 1) AS worth
}
RETURN kind, id ORDER BY worth DESC, id LIMIT $limit
