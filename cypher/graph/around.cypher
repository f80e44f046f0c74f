// Of a hub, only the node itself is read.
UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
WITH id, node, $most IS NOT NULL AND COUNT { (node)-[:{{types}}]-() } > $most AS hub
RETURN id, labels(node) AS labels, [name IN $names | node[name]] AS values, hub,
       COLLECT {
         UNWIND CASE WHEN hub THEN [] ELSE [node] END AS own
         MATCH (own)-[link:{{types}}]-(far)
         RETURN [elementId(link), type(link), startNode(link) = own, elementId(far), labels(far),
                 CASE WHEN $weight IS NOT NULL THEN link[$weight] END, [name IN $far_names | far[name]]]
       } AS links
