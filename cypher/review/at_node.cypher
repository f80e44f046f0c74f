MATCH (node) WHERE elementId(node) = $node
UNWIND CASE $kind
  WHEN 'cluster' THEN [(node)-[:RELDC_MEMBER_OF]->(cluster) | elementId(cluster)]
  WHEN 'pair' THEN [(node)-[doubt:RELDC_MAYBE_SAME]-() | elementId(doubt)]
  ELSE CASE WHEN node:ReldcChoice THEN [$node] ELSE [(node)-[:RELDC_CHOICE]->(choice) | elementId(choice)] END
END AS id
RETURN id
