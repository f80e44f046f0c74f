MATCH (node)-[:RELDC_MEMBER_OF]->(cluster:ReldcCluster) WHERE elementId(node) IN $nodes
WITH DISTINCT cluster
RETURN elementId(cluster) AS id, [(member)-[:RELDC_MEMBER_OF]->(cluster) | elementId(member)] AS members
