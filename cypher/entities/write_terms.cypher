MATCH (head:ReldcLedger)
SET head.labels = $labels, head.config = $config
