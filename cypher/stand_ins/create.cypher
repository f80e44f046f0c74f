UNWIND $ids AS given
WITH given[0] AS id, given[1] AS label, given[2] AS property
MATCH (node) WHERE elementId(node) = id
FOREACH (_ IN CASE WHEN property = 'reldc_id' THEN [1] ELSE [] END | SET node.reldc_id = randomUUID())
CREATE (held:ReldcStandIn {label: label, property: property, value: node[property], last_seen: id, id: {{>own_id}}})
RETURN id, elementId(held) AS stand_in
