MATCH ()-[link]->() WHERE link.reldc_moved IS NOT NULL
RETURN collect(elementId(link)) AS ids
