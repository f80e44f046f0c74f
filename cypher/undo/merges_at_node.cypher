MATCH (node) WHERE elementId(node) = $value
MATCH (merge:ReldcMerge)-[:RELDC_MERGED_INTO]->(node)
