MATCH (node) WHERE elementId(node) IN $nodes
RETURN sum(COUNT { (node)-[:{{types}}]-() }) AS degree
