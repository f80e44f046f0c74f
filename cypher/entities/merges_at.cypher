UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
MATCH (merge:ReldcMerge)-[:RELDC_MERGED_INTO]->(node)
RETURN collect(id(merge)) AS ids
