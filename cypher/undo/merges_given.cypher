UNWIND $value AS given
MATCH (merge) WHERE elementId(merge) = given AND 'ReldcMerge' IN labels(merge)
