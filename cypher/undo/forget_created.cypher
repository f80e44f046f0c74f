MATCH (entry:ReldcCreated {run: $run})
WHERE id(entry) IN $ids AND NOT EXISTS { (entry)-[:RELDC_RECORDS]->()<-[:RELDC_MERGED_INTO]-() }
DETACH DELETE entry
