{{weights}}
WITH status, toInteger(weight * $bins) AS bin WHERE bin >= 0
RETURN status, CASE WHEN bin < $bins THEN bin ELSE $bins - 1 END AS place, count(*) AS count
