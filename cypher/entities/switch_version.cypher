MERGE (head:ReldcLedger)
SET head.version = $version, head.pages = $pages, head.labels = $labels, head.config = $config
WITH head
CALL () {
  MATCH (old:ReldcLedgerPage) WHERE old.version < $version
  DELETE old
}
// A joined id leads to today's in one step.
CALL () {
  MATCH (change:ReldcChange {change: 'joined'})
  WITH change, coalesce(change.current, change.successor) AS target
  WHERE change.current IS NULL OR $joined[target] IS NOT NULL
  SET change.current = coalesce($joined[target], target)
}
