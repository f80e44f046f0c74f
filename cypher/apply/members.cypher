// What the run has set aside still counts, and what it has made does not: a resumed run picks the same survivors.
UNWIND $ids AS id
MATCH (node) WHERE elementId(node) = id
WITH id, node, properties(node) AS values
RETURN collect([
  id,
  toStringOrNull(values[$key]),
  COUNT {
    (node)-[link]-()
    WHERE NOT coalesce(link.reldc_type, type(link)) STARTS WITH 'RELDC_'
      AND (link.reldc_run IS NULL OR link.reldc_run <> $run)
  },
  COUNT { (node)--() },
  size(keys(values)),
  // The values that may pick the survivor, or hold the merge back.
  [name IN keys(values) WHERE name IN $names OR CASE
     WHEN values[name] IS :: STRING THEN $truth_words[toLower(trim(left(values[name], 10)))] IS NOT NULL
     ELSE values[name] IN [true, false, 0, 1]
   END | [name, values[name]]]
]) AS members
