MATCH (node)-[:{{types}}*0..1]-(near)
WITH DISTINCT near AS node
