MATCH (node) WHERE id(node) IN $ids
RETURN collect(elementId(node)) AS ids
