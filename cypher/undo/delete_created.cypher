UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
WITH node, [(choice)-[:RELDC_OPTION]->(node) | elementId(choice)] AS choices
DETACH DELETE node
RETURN choices
