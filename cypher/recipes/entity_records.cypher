// Each entity with its records, and the properties whose golden values came from each.
MATCH (record)-[link:RELDC_RECORD_OF]->(entity:ReldcEntity)
RETURN entity.uid AS entity, collect({record: record, gave: link.gave}) AS records
