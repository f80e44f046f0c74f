UNWIND $uids AS uid
CREATE (cluster:ReldcCluster {uid: uid, rule: $rule})
RETURN uid, elementId(cluster) AS id
