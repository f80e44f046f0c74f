UNWIND $ids AS id
MATCH ()-[joined]->() WHERE elementId(joined) = id
DELETE joined
