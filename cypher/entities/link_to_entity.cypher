(node)-[link]->(entity)
WHERE coalesce(link.reldc_type, type(link)) IN ['RELDC_RECORD_OF', 'RELDC_WAS_RECORD_OF']
