UNWIND $ids AS start
MATCH (source) WHERE elementId(source) = start
MATCH (source)-[link]->(target) WHERE type(link) IN $types OR link:RELDC_SET_ASIDE AND link.reldc_type IN $types
RETURN collect(elementId(link)) AS ids, collect(type(link)) AS types, collect(start) AS starts,
       collect(elementId(target)) AS ends, collect(properties(link)) AS properties
