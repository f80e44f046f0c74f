MATCH ()-[link]->() WHERE elementId(link) IN $ids
{{columns}}
