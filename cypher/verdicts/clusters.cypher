// With each member's core as the run judged it. A `core_before` of -1 means that it had none.
MATCH (node)-[:RELDC_MEMBER_OF]->(cluster:ReldcCluster) WHERE elementId(node) IN $nodes
WITH DISTINCT cluster
RETURN elementId(cluster) AS id, cluster.status_before IS NOT NULL AS ruled,
       [(member)-[own:RELDC_MEMBER_OF]->(cluster)
        | [elementId(member), nullIf(coalesce(own.core_before, own.core), -1)]] AS members
