{{found}}
WITH node, all(label IN labels(node) WHERE label STARTS WITH 'Reldc') AS own
// A node that also has a label of the user's loses only the tool's.
REMOVE node:{{label}}
FOREACH (_ IN CASE WHEN own THEN [1] ELSE [] END | DETACH DELETE node)
RETURN count(*) AS removed
