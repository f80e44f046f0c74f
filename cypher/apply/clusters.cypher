// Resolved clusters, and uncertain ones that have a core.
{{clusters}}
WITH cluster, [(node)-[member:RELDC_MEMBER_OF]->(cluster) | {node: node, core: member.core}] AS members
WHERE cluster.status = 'resolved' OR any(one IN members WHERE one.core IS NOT NULL)
RETURN elementId(cluster) AS id, coalesce(toString(cluster.uid), '') AS uid,
       coalesce(toString(cluster.rule), '') AS rule, cluster.fingerprint AS fingerprint,
       [one IN members | elementId(one.node)] AS member_ids,
       [one IN members | [name IN coalesce(cluster.judged_by, []) | one.node[name]]] AS values,
       [[] + cluster.label, cluster.judged_by, cluster.rule_signature] AS terms,
       cluster.label IS NULL OR
         all(one IN members WHERE any(label IN [] + cluster.label WHERE label IN labels(one.node))) AS labelled,
       CASE WHEN NOT coalesce(cluster.status = 'resolved', false) THEN [one IN members | one.core] END AS cores,
       coalesce(cluster.core_fingerprints, []) AS core_fingerprints
