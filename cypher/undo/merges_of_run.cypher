MATCH (merge:ReldcMerge {run: $value})
RETURN elementId(merge) AS id, merge.step AS step, merge.uid AS uid
