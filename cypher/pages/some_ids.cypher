MATCH {{pattern}}
WITH id(found) AS id WHERE id % $parts = $part
RETURN collect(id) AS ids
