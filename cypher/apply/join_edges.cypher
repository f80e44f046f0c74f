UNWIND $joins AS given
WITH given, given.first AS id, given.start AS sourceId, given.end AS targetId
MATCH ()-[first]->() WHERE elementId(first) = id
MATCH (source) WHERE elementId(source) = sourceId
MATCH (target) WHERE elementId(target) = targetId
CREATE (source)-[joined:$(given.type)]->(target)
SET joined = properties(first), joined += given.values, joined.reldc_moved = [given.tag], joined.reldc_type = null
