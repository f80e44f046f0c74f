MATCH ()-[link:{{type}}]->() WHERE id(link) IN $ids
WITH collect(link) AS links
{{columns}}
