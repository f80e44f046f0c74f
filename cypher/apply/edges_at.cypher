UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
MATCH (node)-[link]-()
{{columns}}
