MATCH (run:ReldcRun)
RETURN run.uid AS uid, run.command AS command, run.state AS state, run.started AS started,
       run.finished AS finished, run.settings AS settings, run.summary AS summary, run.lock AS lock
ORDER BY run.started DESC
