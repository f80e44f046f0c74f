MATCH (entry:ReldcCreated {run: $run})-[:RELDC_RECORDS]->(node)
WHERE $only IS NULL OR elementId(entry) IN $only
RETURN elementId(entry) AS entry_id, elementId(node) AS node_id, EXISTS { ()-[:RELDC_MERGED_INTO]->(node) } AS merged,
       EXISTS {
         (node)-[link]-()
         WHERE NOT coalesce(link.reldc_type, type(link)) STARTS WITH 'RELDC_'
           AND NOT (coalesce(link.reldc_run = $run, false) AND all(name IN keys(link) WHERE name STARTS WITH 'reldc_'))
       } AS linked,
       [entry.labels, labels(node)] AS labels, [properties(entry), properties(node)] AS properties
