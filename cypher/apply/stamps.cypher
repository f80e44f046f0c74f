{{clusters}}
WITH cluster WHERE cluster.rule = $rule
RETURN elementId(cluster) AS id,
       CASE WHEN cluster.judged_by = $names AND cluster.label = $label THEN cluster.fingerprint END AS fingerprint,
       coalesce(cluster.core_fingerprints, []) AS core_fingerprints,
       [(node)-[member:RELDC_MEMBER_OF]->(cluster) | [elementId(node), member.core]] AS members
