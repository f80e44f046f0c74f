{{doubts}}
RETURN elementId(doubt) AS id, doubt.rule AS rule, elementId(startNode(doubt)) AS a, elementId(endNode(doubt)) AS b,
       doubt.score AS score
