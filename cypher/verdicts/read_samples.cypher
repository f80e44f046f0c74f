MATCH (sample:ReldcSample)
RETURN sample.counts, sample.rule, sample.population, sample.items, sample.drawn ORDER BY sample.drawn DESC
