// A write keeps other transactions from editing the node until this one ends.
UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
SET node.reldc_held = true
REMOVE node.reldc_held
