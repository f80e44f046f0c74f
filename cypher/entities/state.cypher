// It changes whenever the entity of a known record may have.
RETURN COLLECT { MATCH (head:ReldcLedger) RETURN head.version } AS versions,
       COLLECT { MATCH (run:ReldcRun) RETURN max(run.finished) } AS runs,
       COLLECT { MATCH (verdict:ReldcVerdict) RETURN [count(*), count(verdict.withdrawn_at)] } AS verdicts
