{{found}}
RETURN count(*) AS found
