UNWIND range(0, size($scores) - 1) AS row
WITH $these[row] AS aId, $those[row] AS bId, $scores[row] AS score
MATCH (a) WHERE elementId(a) = aId
MATCH (b) WHERE elementId(b) = bId
MERGE (a)-[doubt:RELDC_MAYBE_SAME {rule: $rule}]-(b)
SET doubt.score = score
