UNWIND $uids AS uid
CREATE (entity:ReldcEntity {uid: uid, id: {{>own_id}}})
RETURN uid, elementId(entity) AS id
