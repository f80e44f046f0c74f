MERGE (meta:ReldcMeta) ON CREATE SET meta.format = $format
WITH meta LIMIT 1
MERGE (sample:ReldcSample {counts: $counts, rule: $rule})
SET sample.population = $population, sample.items = $items, sample.drawn = coalesce($drawn, datetime())
