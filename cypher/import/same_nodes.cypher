// Those whose element id has not gone to another node.
UNWIND $ids AS given
WITH given[0] AS id, given[1] AS labels, given[2] AS key, given[3] AS value
MATCH (node) WHERE elementId(node) = id
  AND all(label IN labels WHERE label IN labels(node)) AND (value IS NULL OR node[key] = value)
