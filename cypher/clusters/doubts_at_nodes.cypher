MATCH (node) WHERE elementId(node) IN $ids
MATCH (node)-[doubt:RELDC_MAYBE_SAME]-()
