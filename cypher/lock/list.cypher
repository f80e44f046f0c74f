// A claim that is deleted while it is read has no properties left.
MATCH (node:ReldcLock)
WITH properties(node) AS lock
WHERE lock.uid IS NOT NULL
RETURN lock.uid AS uid, lock.command AS command, lock.user AS user, lock.host AS host, lock.machine AS machine,
       lock.pid AS pid, lock.held AS held, lock.since AS since, lock.expires < datetime() AS expired
