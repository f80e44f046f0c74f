MATCH (lock:ReldcLock {uid: $uid})
SET lock.held = true, lock.expires = datetime.realtime() + duration({seconds: $lease})
RETURN lock.uid AS uid
