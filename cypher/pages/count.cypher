MATCH {{pattern}}
RETURN count(found) AS count
