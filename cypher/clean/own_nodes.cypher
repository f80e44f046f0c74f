MATCH (node:{{label}})
WHERE id(node) IN $ids
  AND NOT (node:ReldcChoice AND NOT coalesce(node.generated = true, false)) AND NOT node:ReldcLock
