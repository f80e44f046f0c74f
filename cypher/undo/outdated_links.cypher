MATCH ()-[link:RELDC_OUTDATED {reldc_until: $run}]->() WHERE id(link) IN $ids
RETURN elementId(link) AS id
