MERGE (meta:ReldcMeta) ON CREATE SET meta.format = $format
WITH meta LIMIT 1
UNWIND $verdicts AS given
CREATE (verdict:ReldcVerdict {
  uid: given.uid, verdict: given.kind, by: given.by, at: given.at,
  by_model: CASE WHEN given.by_model THEN true END,
  reference: given.reference, position: given.position, text: given.text, id: {{>own_id}}
})
WITH given, verdict
CALL (given, verdict) {
  UNWIND given.about AS id
  MATCH (node) WHERE elementId(node) = id
  CREATE (verdict)-[:RELDC_ABOUT]->(node)
}
CALL (given, verdict) {
  MATCH (node) WHERE elementId(node) = given.answer
  CREATE (verdict)-[:RELDC_ANSWER]->(node)
}
WITH given, verdict
MATCH (choice:ReldcChoice) WHERE elementId(choice) = given.choice
// The verdict keeps the weights that it replaces, so that it can be taken back.
SET verdict.status_before = choice.status, verdict.none_weight_before = choice.none_weight
WITH given, verdict, choice
CALL (verdict, choice) {
  MATCH (choice)-[option:RELDC_OPTION]->(node)
  CREATE (verdict)-[:RELDC_BEFORE {weight: option.weight, chosen: option.chosen}]->(node)
}
CALL (verdict, choice) {
  MATCH (verdict)-[:RELDC_ANSWER]->(node)
  MERGE (choice)-[:RELDC_OPTION]->(node)
}
CALL (given, choice) {
  MATCH (choice)-[option:RELDC_OPTION]->(node)
  WITH option, coalesce(elementId(node) = given.answer, false) AS chosen
  SET option.chosen = chosen, option.weight = CASE WHEN chosen THEN 1.0 ELSE 0.0 END
}
SET choice.decided = true,
    choice.status = CASE WHEN given.answer IS NULL THEN 'unmatched' ELSE 'resolved' END,
    choice.none_weight = CASE WHEN given.answer IS NULL THEN 1.0 ELSE 0.0 END
