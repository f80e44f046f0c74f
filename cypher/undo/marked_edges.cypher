UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
MATCH (node)-[link]-(:!ReldcStandIn) WHERE link.reldc_moved IS NOT NULL OR type(link) = 'RELDC_SET_ASIDE'
{{columns}}
