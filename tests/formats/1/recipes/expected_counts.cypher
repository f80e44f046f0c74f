// How many references each node can expect, with every doubt counted at its weight.
MATCH (:ReldcChoice)-[option:RELDC_OPTION]->(candidate)
RETURN candidate, sum(option.weight) AS expected, count(CASE WHEN option.chosen THEN 1 END) AS chosen
ORDER BY expected DESC
