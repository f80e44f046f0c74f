// The members that this run has merged still count, so that a resumed run chooses the same values.
CALL () {
  MATCH (node:{{labels}})
  WITH node LIMIT $sample
  UNWIND $names AS name
  RETURN name, node[name] AS text
  UNION ALL
  MATCH (:ReldcMerge {run: $run})<-[:RELDC_PART_OF]-(original:ReldcOriginal)
  WHERE any(label IN original.labels WHERE label IN $labels)
  WITH original LIMIT $sample
  UNWIND $names AS name
  RETURN name, original['was_' + name] AS text
}
WITH name, text WHERE CASE WHEN text IS :: STRING NOT NULL THEN size(text) <= $longest END
RETURN name, collect(DISTINCT text) AS texts
