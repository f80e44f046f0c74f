UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
RETURN DISTINCT labels(node) AS labels, COLLECT { MATCH (node)-[link]-() RETURN DISTINCT type(link) } AS types
