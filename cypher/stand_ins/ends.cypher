MATCH (source)-[link]->(target) WHERE elementId(link) IN $ids
RETURN elementId(link), elementId(source), elementId(target)
