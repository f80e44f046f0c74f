MATCH (node:{{label}})
WHERE NOT (node:ReldcChoice AND NOT coalesce(node.generated = true, false)) AND NOT node:ReldcLock
