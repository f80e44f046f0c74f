MATCH (head:ReldcLedger)
MATCH (change:ReldcChange) WHERE id(change) IN $ids AND change.version <= head.version
RETURN change.version AS version, change.run AS run, change.at AS at, change.change AS change,
       change.entity AS entity, change.successor AS successor
