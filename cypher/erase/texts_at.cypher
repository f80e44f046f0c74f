UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
MATCH (node)-[:RELDC_CHOICE|RELDC_ABOUT]-(own:ReldcChoice|ReldcVerdict)
WHERE own.text IN $texts AND (own:ReldcVerdict OR own.generated = true)
RETURN DISTINCT elementId(own) AS id
