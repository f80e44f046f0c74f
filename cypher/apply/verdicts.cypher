MATCH (verdict:ReldcVerdict) WHERE verdict.withdrawn_at IS NULL AND verdict.verdict IN ['same', 'different']
RETURN verdict.verdict AS kind, [(verdict)-[:RELDC_ABOUT]->(node) | elementId(node)] AS about
