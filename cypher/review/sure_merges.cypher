// For each rule, the sure groups of two or more records: whole resolved clusters, and the cores of the others.
MATCH (cluster:ReldcCluster) WHERE id(cluster) IN $ids
MATCH ()-[member:RELDC_MEMBER_OF]->(cluster)
WITH cluster, member, NOT coalesce(cluster.status = 'resolved', false) AS is_core
WHERE NOT is_core OR member.core IS NOT NULL
WITH cluster, is_core, CASE WHEN is_core THEN member.core END AS core, count(*) AS size
WHERE size > 1
RETURN toStringOrNull(cluster.rule) AS rule, is_core, count(*) AS groups, sum(size) AS records
