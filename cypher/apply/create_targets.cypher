UNWIND range(0, size($choices) - 1) AS row
WITH $choices[row] AS choice, $labels[row] AS label, $properties[row] AS values
CREATE (node:$(label))
SET node = values
CREATE (entry:ReldcCreated {run: $run, labels: [label], id: {{>own_id}}})-[:RELDC_RECORDS]->(node)
FOREACH (name IN keys(values) | SET entry['was_' + name] = values[name])
RETURN choice, elementId(node) AS id
