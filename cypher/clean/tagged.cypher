MATCH ()-[link]->() WHERE id(link) IN $ids AND link.reldc_moved IS NOT NULL
RETURN collect(elementId(link)) AS ids
