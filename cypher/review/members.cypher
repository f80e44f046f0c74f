MATCH (cluster) WHERE elementId(cluster) = $cluster
MATCH (node)-[member:RELDC_MEMBER_OF]->(cluster)
RETURN elementId(node) AS id, coalesce(member.score, 1.0) AS score
