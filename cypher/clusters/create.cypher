UNWIND $uids AS uid
CREATE (cluster:ReldcCluster {uid: uid, rule: $rule, id: {{>own_id}}})
RETURN uid, elementId(cluster) AS id
