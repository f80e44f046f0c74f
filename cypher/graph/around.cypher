// The nodes within some steps of these, each with its links. Of a hub among the neighbours, only the node is read.
MATCH (start) WHERE elementId(start) IN $ids
MATCH (start)-[:{{types}}*0..{{steps}}]-(node)
WITH node, max({{steps}} > 0 AND node = start) AS is_seed
WITH node, is_seed, NOT is_seed AND COUNT { (node)-[:{{types}}]-() } > $hub AS is_hub
RETURN elementId(node) AS id, labels(node) AS labels,
       [name IN $names + CASE WHEN is_seed THEN $further_names ELSE [] END | node[name]] AS values, is_seed, is_hub,
       COLLECT {
         UNWIND CASE WHEN is_hub THEN [] ELSE [node] END AS own
         MATCH (own)-[link:{{types}}]-(far)
         RETURN [elementId(link), type(link), startNode(link) = own, elementId(far), labels(far),
                 CASE WHEN $weight IS NOT NULL THEN link[$weight] END, [name IN $far_names | far[name]]]
       } AS links
