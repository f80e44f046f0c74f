{{clusters}}
OPTIONAL MATCH (node)-[member:RELDC_MEMBER_OF]->(cluster)
WITH cluster, collect(elementId(node)) AS members,
     collect(CASE WHEN member IS NOT NULL THEN coalesce(member.score, 1.0) END) AS scores,
     collect(CASE WHEN member.core IS NOT NULL THEN [elementId(node), member.core] END) AS cores
RETURN elementId(cluster) AS id, cluster.uid AS uid, cluster.rule AS rule, cluster.status AS status,
       members, scores, cores
