MATCH (verdict:ReldcVerdict) WHERE id(verdict) IN $ids AND verdict.withdrawn_at IS NULL
RETURN coalesce(verdict.uid, '') AS uid, verdict.verdict AS kind, verdict.by AS by,
       coalesce(verdict.at, datetime({epochSeconds: 0})) AS at,
       [(verdict)-[:RELDC_ABOUT]->(node) | elementId(node)] AS about,
       head([(verdict)-[:RELDC_ANSWER]->(node) | elementId(node)]) AS answer,
       verdict.reference AS reference, verdict.position AS position, verdict.text AS text,
       coalesce(verdict.by_model, false) AS by_model,
       [(verdict)-->(held:ReldcStandIn) | elementId(held)] AS stand_ins
