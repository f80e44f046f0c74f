MATCH (run:ReldcRun {uid: $uid})
SET run.summary = $summary
