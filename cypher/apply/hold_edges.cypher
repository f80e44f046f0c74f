// A write keeps other transactions from editing the relationship until this one ends.
UNWIND $ids AS id
MATCH ()-[link]->() WHERE elementId(link) = id
SET link.reldc_held = true
REMOVE link.reldc_held
