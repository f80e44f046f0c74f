UNWIND $ids AS given
MATCH (entry) WHERE elementId(entry) = given
MATCH (entry)-[:RELDC_RECORDS]->(held)
WITH entry, held, CASE WHEN held:ReldcStandIn THEN $stood_for[elementId(held)] ELSE elementId(held) END AS found
MATCH (node) WHERE elementId(node) = found
RETURN elementId(entry) AS entry_id, elementId(node) AS node_id, EXISTS { ()-[:RELDC_MERGED_INTO]->(held) } AS merged,
       EXISTS {
         (node)-[link]-()
         WHERE NOT coalesce(link.reldc_type, type(link)) STARTS WITH 'RELDC_'
           AND NOT (coalesce(link.reldc_run = $run, false) AND all(name IN keys(link) WHERE name STARTS WITH 'reldc_'))
       } AS linked,
       [entry.labels, labels(node)] AS labels, [properties(entry), properties(node)] AS properties
