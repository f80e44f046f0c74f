UNWIND range(0, size($choices) - 1) AS row
WITH row, $choices[row] AS choiceId, $starts[row] AS sourceId, $ends[row] AS targetId
MATCH (choice) WHERE elementId(choice) = choiceId
MATCH (source) WHERE elementId(source) = sourceId
MATCH (target) WHERE elementId(target) = targetId
CREATE (source)-[:{{type}} {
  reldc_weight: $weights[row], reldc_run: $run, reldc_confirmed: $confirmed[row],
  reldc_reference: $references[row], reldc_text: $stamps[row]
}]->(target)
SET choice.applied = $run
RETURN count(*) AS created
