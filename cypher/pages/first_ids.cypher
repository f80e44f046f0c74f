MATCH {{pattern}}
WITH id(found) AS id LIMIT $most
RETURN collect(id) AS ids
