// A node is in one cluster of a rule at every moment, so it leaves the old one in the same transaction.
UNWIND range(0, size($nodes) - 1) AS row
WITH $nodes[row] AS nodeId, $clusters[row] AS clusterId, $scores[row] AS score, $cores[row] AS core
MATCH (node) WHERE elementId(node) = nodeId
MATCH (cluster) WHERE elementId(cluster) = clusterId AND cluster:ReldcCluster
FOREACH (old IN [(node)-[member:RELDC_MEMBER_OF]->(other) WHERE other.rule = $rule | member] | DELETE old)
CREATE (node)-[:RELDC_MEMBER_OF {score: score, core: core}]->(cluster)
