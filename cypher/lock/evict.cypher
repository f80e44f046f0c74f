// The write waits for the holder's open transaction, which may have renewed the lease.
MATCH (lock:ReldcLock {uid: $uid})
SET lock.challenged = true
WITH lock
WHERE $gone OR lock.expires < datetime.realtime()
DELETE lock
