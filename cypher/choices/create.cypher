UNWIND range(0, size($contexts) - 1) AS row
MATCH (context) WHERE elementId(context) = $contexts[row]
CREATE (context)-[:RELDC_CHOICE]->(choice:ReldcChoice {
  generated: true, reference: $reference, relationship: $relationship, direction: $direction,
  property: $property, text: $texts[row], position: $positions[row],
  status: $statuses[row], none_weight: $none_weights[row], exact: $exact[row],
  decided: CASE WHEN row IN $decided THEN true END, id: {{>own_id}}
})
WITH row, choice
CALL (row, choice) {
  UNWIND range($starts[row], $starts[row + 1] - 1) AS place
  MATCH (target) WHERE elementId(target) = $nodes[$targets[place]]
  CREATE (choice)-[option:RELDC_OPTION {
    weight: $weights[place], strength: $strengths[place], similarity: $similarities[place], chosen: $chosen[place]
  }]->(target)
  RETURN collect(elementId(option)) AS options
}
RETURN collect(elementId(choice)) AS choices, collect(CASE WHEN $updates_follow THEN options END) AS options,
       sum(size(options)) AS option_count
