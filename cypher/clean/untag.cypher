UNWIND $ids AS id
MATCH ()-[link]->() WHERE elementId(link) = id
REMOVE link.reldc_moved
