"""Fills the model with what the graph itself shows."""

import numpy as np
from scipy.special import softmax

from reldc_neo4j.compute.arrays import Floats
from reldc_neo4j.duplicates.auto.facts import Facts
from reldc_neo4j.duplicates.auto.model import FITTING, Model
from reldc_neo4j.duplicates.auto.rates import SHIFT_SPREAD, Rates, fit_rates, support_of
from reldc_neo4j.duplicates.auto.sample import Sample, draw_sample

_MOST_PAIRS = 20_000
_SHIFTS = np.linspace(-5, 11, 17)


def estimate_model(facts: Facts) -> Model:
    names, sample = facts.names, draw_sample(facts)
    allowed = np.flatnonzero(sample.allowed)
    step = len(allowed) // _MOST_PAIRS + 1
    rates = fit_rates(facts, sample.take(np.random.default_rng(0).permutation(allowed)[::step]), step)
    odds = rates.name_odds(names, np.arange(len(names.ceilings)))
    own, counts = _own_shifts(facts, rates, sample, odds), names.field.counts
    v, w = names.pairs.owners, names.pairs.others
    # Where duplicates are scarce, a merely similar name is more likely another entity's.
    ceilings = names.ceilings + np.where(names.ceilings < FITTING, 0.5 * np.log(rates.duplicated), 0.0)
    odds = np.minimum(odds - (own[v] * counts[v] + own[w] * counts[w]) / (counts[v] + counts[w]), ceilings)
    return facts.model._replace(
        weights=np.concatenate([odds, facts.model.weights[len(odds) :]]),
        ceilings=ceilings,
        any_pair=float(np.log(rates.duplicated / (len(own) + 10))),
        elsewhere=rates.elsewhere(names.crowds, odds[v == w]),
        reliability=rates.reliability,
        far_reliability=rates.far_reliability,
        wholeness=rates.wholeness,
    )


def _own_shifts(facts: Facts, rates: Rates, sample: Sample, odds: Floats) -> Floats:
    """How much more often each name hides several entities than its words suggest, in log-odds."""
    names = facts.names
    name = names.pairs.owners[sample.entries]
    telling = np.flatnonzero((name == names.pairs.others[sample.entries]) & (names.field.counts[name] > 2))
    sample, name = sample.take(telling), name[telling]
    # The pair that is to be judged must not count twice, so a name with two bearers learns nothing.
    weights = sample.weights * (1 - 2 / names.field.counts[name])
    support, crowds, odds = support_of(facts, rates, sample), names.crowds[name], odds[sample.entries]
    judged, rows = np.unique(name, return_inverse=True)
    fits = [np.bincount(rows, weights * np.log(support.likelihood(rates, crowds, odds - s))) for s in _SHIFTS]
    shifts = np.zeros(len(names.namesakes))
    shifts[judged] = softmax(np.column_stack(fits) - (_SHIFTS / SHIFT_SPREAD) ** 2 / 2, axis=1) @ _SHIFTS
    return shifts
