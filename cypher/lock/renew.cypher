// Setting a property of a claim that was just evicted does nothing and raises nothing, so look again.
OPTIONAL MATCH (lock:ReldcLock {uid: $uid})
SET lock.held = true, lock.expires = datetime.realtime() + duration({seconds: $lease})
WITH count(*) AS renewed
RETURN EXISTS { (:ReldcLock {uid: $uid}) } AS held
