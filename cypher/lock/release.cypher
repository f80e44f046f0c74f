MATCH (lock:ReldcLock {uid: $uid})
DELETE lock
