MATCH (cluster:ReldcCluster {rule: $rule})
RETURN elementId(cluster) AS id,
       CASE WHEN cluster.judged_by = $names AND cluster.label = $label THEN cluster.fingerprint END AS fingerprint,
       [(node)-[:RELDC_MEMBER_OF]->(cluster) | elementId(node)] AS members
