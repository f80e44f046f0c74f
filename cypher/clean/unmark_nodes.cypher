MATCH (node) WHERE elementId(node) IN $ids AND node.reldc_id IS NOT NULL
REMOVE node.reldc_id
