// The members of resolved clusters, and of the cores of the others. Each is paired with its group's first.
MATCH (cluster:ReldcCluster) WHERE id(cluster) IN $ids
MATCH (node)-[member:RELDC_MEMBER_OF]->(cluster)
WITH cluster, CASE WHEN cluster.status = 'resolved' THEN -1 ELSE member.core END AS core, node, member
WHERE core IS NOT NULL
WITH cluster, core, collect(elementId(node)) AS members, count(member.core_before) AS overridden
UNWIND members[1..] AS member
RETURN collect(members[0]) AS firsts, collect(member) AS others,
       collect(overridden > 0 OR cluster.status_before IS NOT NULL) AS ruled
