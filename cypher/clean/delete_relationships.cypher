{{found}}
WITH link LIMIT $limit
DELETE link
RETURN count(*) AS removed
