MATCH (node) WHERE id(node) IN $ids AND node.id IS NULL AND (NOT node:ReldcChoice OR node.generated = true)
  AND any(label IN labels(node) WHERE label IN $labels)
SET node.id = {{>own_id}}
