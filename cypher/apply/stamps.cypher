{{clusters}}
WITH cluster WHERE cluster.rule = $rule
RETURN elementId(cluster) AS id,
       CASE WHEN cluster.rule_signature = $signature THEN cluster.fingerprint END AS fingerprint,
       coalesce(cluster.core_fingerprints, []) AS core_fingerprints,
       [(node)-[member:RELDC_MEMBER_OF]->(cluster) | [elementId(node), member.core]] AS members
