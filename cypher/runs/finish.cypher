MATCH (run:ReldcRun {uid: $uid})
SET run.state = $state, run.finished = datetime(), run.summary = $summary, run.lock = null
