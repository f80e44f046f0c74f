// The weight of an option that is gone passes to "none of these".
UNWIND $ids AS id
MATCH (choice) WHERE elementId(choice) = id AND choice.none_weight IS NOT NULL
WITH choice, [(choice)-[option:RELDC_OPTION]->() | option] AS options
WITH choice, options, reduce(sum = 0.0, option IN options | sum + coalesce(option.weight, 0.0)) AS total
FOREACH (_ IN CASE WHEN abs(total + choice.none_weight - 1) > 1e-9 THEN [1] ELSE [] END |
  SET choice.none_weight = CASE WHEN total < 1 THEN 1 - total ELSE 0.0 END
  FOREACH (option IN CASE WHEN total > 1 THEN options ELSE [] END | SET option.weight = option.weight / total)
)
WITH choice, options
WHERE choice.applied IS NULL AND choice.status = 'resolved'
  AND ($doubtful OR size([option IN options WHERE option.chosen]) <> 1)
SET choice.status = 'uncertain'
