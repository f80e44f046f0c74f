// The answer to each reference that has one.
MATCH (context)-[:RELDC_CHOICE]->(choice:ReldcChoice)-[option:RELDC_OPTION {chosen: true}]->(answer)
RETURN context, choice.text AS text, answer, option.weight AS weight, choice.status AS status
ORDER BY weight DESC
