MERGE (lock:ReldcLock {uid: $uid})
SET lock.command = $command, lock.user = $user, lock.host = $host, lock.machine = $machine, lock.pid = $pid,
    lock.held = false, lock.since = datetime(), lock.expires = datetime() + duration({seconds: $lease})
