MATCH (node)
WHERE id(node) IN $ids AND any(name IN CASE WHEN node:ReldcChoice THEN ['text', $key] ELSE $names END
          WHERE toLower(toStringOrNull(node[name])) CONTAINS toLower($text))
UNWIND CASE WHEN node:ReldcChoice THEN [['reference', elementId(node), node.status]] ELSE
  [(node)-[:RELDC_CHOICE]->(choice) | ['reference', elementId(choice), choice.status]] +
  [(node)<-[:RELDC_OPTION {chosen: true}]-(choice) | ['reference', elementId(choice), choice.status]] +
  [(node)-[:RELDC_MEMBER_OF]->(cluster) | ['cluster', elementId(cluster), cluster.status]] +
  [(node)-[doubt:RELDC_MAYBE_SAME]-() | ['pair', elementId(doubt), 'uncertain']]
END AS found
WITH DISTINCT found
RETURN coalesce(found[2], '') <> 'uncertain' AS settled, found[1] AS id, found[0] AS kind
ORDER BY settled, id LIMIT $limit
