MATCH (head:ReldcLedger)
MATCH (change:ReldcChange) WHERE id(change) IN $ids AND change.version <= head.version
RETURN collect(change.entity) AS ids
