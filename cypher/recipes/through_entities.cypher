// Your relationships, from entity to entity. A record that is alone has no entity node and stands for itself.
MATCH (source)-[link]->(target) WHERE NOT type(link) STARTS WITH 'RELDC_'
WITH type(link) AS type,
     coalesce(head([(source)-[:RELDC_RECORD_OF]->(entity) | entity]), source) AS source,
     coalesce(head([(target)-[:RELDC_RECORD_OF]->(entity) | entity]), target) AS target
RETURN source, type, target, count(*) AS relationships
