// With what is part of them.
UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id AND any(label IN labels(node) WHERE label STARTS WITH 'Reldc')
FOREACH (part IN [(own)-[:RELDC_PART_OF]->(node) | own] | DETACH DELETE part)
DETACH DELETE node
