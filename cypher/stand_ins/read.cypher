MATCH (held:ReldcStandIn) WHERE id(held) IN $ids
RETURN elementId(held) AS id, held.label AS label, held.property AS property, held.value AS value,
       held.last_seen AS last_seen
