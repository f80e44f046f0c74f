UNWIND $verdicts AS given
MATCH (verdict:ReldcVerdict {uid: given.uid})
SET verdict.withdrawn_at = datetime(), verdict.withdrawn_by = $by
WITH given, verdict
MATCH (choice:ReldcChoice) WHERE elementId(choice) = given.choice AND choice.applied IS NULL
CALL (verdict, choice) {
  MATCH (choice)-[option:RELDC_OPTION]->(node)
  OPTIONAL MATCH (verdict)-[before:RELDC_BEFORE]->(node)
  WITH option, head(collect(before)) AS before
  SET option.weight = coalesce(before.weight, 0.0), option.chosen = coalesce(before.chosen, false)
  RETURN sum(option.weight) AS total
}
// Where an option has gone since, its weight falls to "none of these" until the next run.
WITH verdict, choice, total, abs(total + verdict.none_weight_before - 1) < 1e-6 AS whole
SET choice.decided = null,
    choice.status = CASE WHEN whole THEN verdict.status_before ELSE 'uncertain' END,
    choice.none_weight = CASE WHEN whole THEN verdict.none_weight_before ELSE 1.0 - total END
