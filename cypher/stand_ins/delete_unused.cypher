UNWIND $ids AS pair
WITH pair[0] AS heldId, pair[1] AS nodeId
MATCH (held) WHERE elementId(held) = heldId AND NOT EXISTS { (held)--() }
OPTIONAL MATCH (node) WHERE elementId(node) = nodeId AND node.reldc_id = held.value
REMOVE node.reldc_id
DELETE held
