MATCH (source)-[link:{{type}}]->(target)
WHERE id(link) IN $ids AND (link.reldc_run IS NULL OR link.reldc_run <> $run)
RETURN DISTINCT labels(source) AS source_labels, labels(target) AS target_labels
