// A node that `apply` has created for a reference came from no file.
MATCH (node) WHERE id(node) IN $ids AND all(label IN $labels WHERE label IN labels(node))
  AND NOT EXISTS { ()-[:RELDC_RECORDS]->(node) }
WITH node, head([name IN $keys WHERE node[name] IS NOT NULL | node[name]]) AS key WHERE key IS NOT NULL
RETURN collect(elementId(node)) AS ids, collect(key) AS keys
