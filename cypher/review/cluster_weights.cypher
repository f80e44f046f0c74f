MATCH (cluster:ReldcCluster)<-[member:RELDC_MEMBER_OF]-() WHERE id(cluster) IN $ids
WITH cluster, min(coalesce(member.score, 1.0)) AS weight
WITH toString(coalesce(cluster.status, 'uncertain')) AS status, weight
