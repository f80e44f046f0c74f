MATCH (a)-[doubt:RELDC_MAYBE_SAME]->(b) WHERE id(doubt) IN $ids
RETURN elementId(doubt) AS id, doubt.rule AS rule, elementId(a) AS a, elementId(b) AS b, doubt.score AS score
