{{>import/same_nodes}}
RETURN count(*) AS found
