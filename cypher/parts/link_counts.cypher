MATCH (source)-[link:{{type}}]->(target) WHERE id(link) IN $ids
WITH labels(source) AS sources, labels(target) AS targets, count(*) AS total,
     count(CASE WHEN source <> target AND ($weight IS NULL OR coalesce(link[$weight], 1) <> 0) THEN 1 END) AS usable
WHERE none(label IN sources + targets WHERE label STARTS WITH 'Reldc')
RETURN sources, targets, total, usable
