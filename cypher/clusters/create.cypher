UNWIND $clusters AS given
CREATE (cluster:ReldcCluster {
  uid: given[0], status: given[1], rule: $rule, run: $run, id: {{>own_id}}, judged_by: $names, label: $label,
  rule_signature: $signature, fingerprint: given[2], core_fingerprints: CASE WHEN size(given[3]) > 0 THEN given[3] END
})
RETURN collect(given[0]) AS uids, collect(elementId(cluster)) AS ids
