// The references whose two best options are nearest to a tie.
MATCH (context)-[:RELDC_CHOICE]->(choice:ReldcChoice {status: 'uncertain'})-[option:RELDC_OPTION]->(candidate)
WITH context, choice, option, candidate ORDER BY option.weight DESC
WITH context, choice, collect(candidate) AS candidates, collect(option.weight) AS weights
WHERE size(candidates) > 1
RETURN context, choice.text AS text, candidates[0] AS best, candidates[1] AS second,
       weights[0] - weights[1] AS margin
ORDER BY margin, weights[0] DESC LIMIT 25
