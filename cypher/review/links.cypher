// The references that `apply` would make relationships of.
MATCH (context)-[:RELDC_CHOICE]->(choice:ReldcChoice {status: 'resolved'})-[:RELDC_OPTION {chosen: true}]->(node)
WHERE id(choice) IN $ids AND choice.applied IS NULL AND ($rule IS NULL OR choice.reference = $rule)
RETURN elementId(choice), elementId(CASE WHEN choice.generated THEN context ELSE choice END), elementId(node),
       choice.reference, toIntegerOrNull(choice.position), CASE WHEN choice.generated THEN toString(choice.text) END
