MATCH (choice:ReldcChoice {applied: $run})
WITH choice LIMIT $limit
REMOVE choice.applied
RETURN count(*) AS reopened
