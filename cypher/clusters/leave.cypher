UNWIND range(0, size($nodes) - 1) AS row
WITH $nodes[row] AS nodeId, $clusters[row] AS clusterId
MATCH (node) WHERE elementId(node) = nodeId
MATCH (node)-[member:RELDC_MEMBER_OF]->(cluster)
WITH member, elementId(cluster) = clusterId AS leaves
WHERE leaves
DELETE member
