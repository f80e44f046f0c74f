MATCH (verdict:ReldcVerdict) WHERE verdict.withdrawn_at IS NULL
RETURN verdict.uid AS uid, verdict.verdict AS kind, verdict.by AS by, verdict.at AS at,
       [(verdict)-[:RELDC_ABOUT]->(node) | elementId(node)] AS about,
       head([(verdict)-[:RELDC_ANSWER]->(node) | elementId(node)]) AS answer,
       verdict.reference AS reference, verdict.position AS position, verdict.text AS text
ORDER BY at, uid
