// The caller holds the lock, so every other run that says it is running has died.
CALL () {
  MATCH (dead:ReldcRun {state: 'running'})
  SET dead.state = 'interrupted'
}
MERGE (meta:ReldcMeta)
ON CREATE SET meta.format = $format
MERGE (run:ReldcRun {uid: $uid})
ON CREATE SET run.started = datetime()
SET run.command = $command, run.state = 'running', run.settings = $settings, run.finished = null,
    run.lock = head(COLLECT { MATCH (lock:ReldcLock {held: true}) RETURN lock.uid })
