MATCH (merge:ReldcMerge {run: $value})
