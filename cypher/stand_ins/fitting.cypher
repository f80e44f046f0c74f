UNWIND $pairs AS pair
WITH pair[0] AS heldId, pair[1] AS nodeId
MATCH (held) WHERE elementId(held) = heldId
MATCH (node) WHERE elementId(node) = nodeId
WITH * WHERE node[held.property] = held.value AND (held.label IS NULL OR held.label IN labels(node))
RETURN heldId, nodeId
