MATCH ()-[link]->() WHERE id(link) IN $ids
RETURN collect(elementId(link)) AS ids
