// The doubtful pairs that verdicts could settle, directly or through a chain.
MATCH (:ReldcVerdict)-[:RELDC_ABOUT]->(a)-[doubt:RELDC_MAYBE_SAME]->(b)
WHERE EXISTS { (b)<-[:RELDC_ABOUT]-() }
RETURN DISTINCT elementId(doubt) AS id, elementId(a) AS a, elementId(b) AS b
