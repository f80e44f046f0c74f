MATCH (merge:ReldcMerge) WHERE $counts[merge.uid] IS NOT NULL
SET merge.moved = merge.moved + $change * $counts[merge.uid]
