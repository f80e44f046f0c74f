MATCH (source)-[link]->() WHERE id(link) IN $ids AND link.reldc_run = $run
RETURN elementId(link) AS id, elementId(source) AS source_id, coalesce(link.reldc_type, type(link)) AS type,
       any(name IN keys(link) WHERE NOT name STARTS WITH 'reldc_') AS edited
