UNWIND $clusters AS given
MATCH (cluster) WHERE elementId(cluster) = given.id
MATCH (merge) WHERE elementId(merge) = given.entry
WITH given, cluster, merge, [()-[member:RELDC_MEMBER_OF]->(cluster) | member] AS memberships
REMOVE cluster:ReldcCluster
SET cluster:ReldcMergedCluster,
    cluster.positions = [member IN memberships | given.positions[elementId(startNode(member))]],
    cluster.scores = [member IN memberships | coalesce(toFloatOrNull(member.score), 1.0)],
    cluster.cores = [member IN memberships | coalesce(toIntegerOrNull(member.core), -1)]
CREATE (cluster)-[:RELDC_PART_OF]->(merge)
FOREACH (member IN memberships | DELETE member)
