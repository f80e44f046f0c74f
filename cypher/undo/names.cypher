// What the members of these merges had: labels, types that are set aside, and property names.
UNWIND $ids AS id
MATCH (merge) WHERE elementId(merge) = id
MATCH (original:ReldcOriginal)-[:RELDC_PART_OF]->(merge)
RETURN DISTINCT original.labels AS labels,
       COLLECT {
         MATCH (merge)-[:RELDC_MERGED_INTO]->()-[link:RELDC_SET_ASIDE]-() WHERE original.position = 0
         RETURN DISTINCT link.reldc_type
       } AS types,
       [name IN keys(original) WHERE name STARTS WITH 'was_' | substring(name, 4)] AS properties
