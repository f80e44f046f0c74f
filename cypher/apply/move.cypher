// The old one goes first, or a uniqueness constraint would refuse its copy.
UNWIND range(0, size($ids) - 1) AS row
WITH row, $ids[row] AS id, $starts[row] AS sourceId, $ends[row] AS targetId
MATCH ()-[old]->() WHERE elementId(old) = id
MATCH (source) WHERE elementId(source) = sourceId
MATCH (target) WHERE elementId(target) = targetId
WITH row, old, source, target, properties(old) AS values
DELETE old
CREATE (source)-[new:$($types[row])]->(target)
SET new = values, new.reldc_moved = $tags[row], new.reldc_type = $true_types[row]
