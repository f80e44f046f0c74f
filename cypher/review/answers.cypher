// Every doubtful or decided reference, and some sure ones.
CALL () {
  MATCH (choice:ReldcChoice) WHERE choice.status = 'uncertain' OR choice.decided IS NOT NULL
  RETURN choice
  UNION
  MATCH (choice:ReldcChoice) WHERE choice.status <> 'uncertain' AND choice.applied IS NULL
  RETURN choice LIMIT $sure
}
WITH choice WHERE choice.applied IS NULL
WITH choice, head([(choice)-[option:RELDC_OPTION {chosen: true}]->(node) | [elementId(node), option.weight]]) AS best
RETURN elementId(choice), choice.reference, toStringOrNull(choice.text), best[0],
       coalesce(best[1], choice.none_weight, 0.0), choice.status <> 'uncertain', choice.decided IS NOT NULL
