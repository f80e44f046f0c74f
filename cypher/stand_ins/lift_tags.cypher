UNWIND $edges AS given
WITH given.id AS id, given.start AS sourceId, given.end AS targetId, given.digest AS digest
MATCH ()-[link]->() WHERE elementId(link) = id
MATCH (source) WHERE elementId(source) = sourceId
MATCH (target) WHERE elementId(target) = targetId
CREATE (source)-[:RELDC_MOVED {type: type(link), tags: link.reldc_moved, digest: digest, last_seen: id}]->(target)
REMOVE link.reldc_moved
