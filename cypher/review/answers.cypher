MATCH (choice:ReldcChoice)
WHERE id(choice) IN $ids AND choice.applied IS NULL
  AND (choice.status <> 'uncertain' AND choice.decided IS NULL) = $sure
WITH choice LIMIT $most
WITH choice, head([(choice)-[option:RELDC_OPTION {chosen: true}]->(node) | [elementId(node), option.weight]]) AS best
RETURN elementId(choice), choice.reference, toStringOrNull(choice.text), best[0],
       coalesce(best[1], choice.none_weight, 0.0), choice.status <> 'uncertain', choice.decided IS NOT NULL
