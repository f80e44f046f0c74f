// The given choice nodes, and the choices of the other nodes. A sibling has the same context.
MATCH (node) WHERE elementId(node) IN $ids
UNWIND CASE
  WHEN NOT node:ReldcChoice THEN [(node)-[:RELDC_CHOICE]->(choice:ReldcChoice) | choice]
  WHEN $siblings THEN [node] + [(node)<-[:RELDC_CHOICE]-()-[:RELDC_CHOICE]->(choice:ReldcChoice) | choice]
  ELSE [node]
END AS choice
RETURN DISTINCT elementId(choice) AS id
