{{clusters}}
WITH cluster, [(node)-[:RELDC_MEMBER_OF]->(cluster) | node] AS members
WHERE cluster.status = 'resolved'
RETURN elementId(cluster) AS id, coalesce(toString(cluster.uid), '') AS uid,
       coalesce(toString(cluster.rule), '') AS rule, cluster.fingerprint AS fingerprint,
       [node IN members | elementId(node)] AS member_ids,
       [node IN members | [name IN coalesce(cluster.judged_by, []) | node[name]]] AS values,
       cluster.label IS NULL OR all(node IN members WHERE cluster.label IN labels(node)) AS labelled
