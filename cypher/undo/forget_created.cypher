MATCH (entry:ReldcCreated {run: $run})
WHERE NOT EXISTS { (entry)-[:RELDC_RECORDS]->()<-[:RELDC_MERGED_INTO]-() }
WITH entry LIMIT $limit
DETACH DELETE entry
RETURN count(*) AS forgotten
