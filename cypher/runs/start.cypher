MERGE (meta:ReldcMeta)
ON CREATE SET meta.format = $format
MERGE (run:ReldcRun {uid: $uid})
SET run.command = $command, run.state = 'running', run.started = datetime(), run.settings = $settings
