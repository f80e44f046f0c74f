"""Learns, without labels, how common namesakes are and how reliably the nodes of one entity agree.

Pairs with equal or similar names are a mixture of duplicates and namesakes. Rare names show what duplicates
look like, and that shows how many of the pairs with common names are duplicates.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_expit, softmax

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.duplicates.auto.facts import Facts
from reldc_neo4j.duplicates.auto.model import FITTING
from reldc_neo4j.duplicates.auto.sample import Sample
from reldc_neo4j.duplicates.auto.tables import Names

SHIFT_SPREAD = 1.5
"""How far, in log-odds, the commonness of a name's words is expected to mislead."""
_ROUNDS = 25
# Each expectation counts as this many pairs, which is all that a tiny graph has to go by.
_PRIOR_PAIRS = 5.0
_TRUSTED_PAIRS = 300
_USUALLY_ELSEWHERE = 0.3
_FAR_SHARE, _MOST_FAR = 0.05, 0.1


class Rates(NamedTuple):
    reliability: Floats  # by column, as in the model
    far_reliability: Floats
    wholeness: Floats
    duplicated: float = 0.5  # about the share of nodes that have a duplicate
    shift: float = 0.0  # the log of how much commoner namesakes are than their words suggest
    base: float = -1.0  # the log-odds that the two nodes of an entity are far from each other
    drift: float = 0.0  # how these grow with the log of its number of nodes

    def name_odds(self, names: Names, entries: Ints) -> Floats:
        """The log-odds that two nodes are one, given only these pairs of names."""
        v, w, ceilings = names.pairs.owners[entries], names.pairs.others[entries], names.ceilings[entries]
        namesakes = np.maximum(names.namesakes[v], names.namesakes[w]) * np.exp(self.shift) / self.duplicated
        # A name has more near misses than equals.
        namesakes *= np.where(ceilings < FITTING, 5.0, 1.0)
        rivals = 1.5 * np.maximum(names.rivals[v], names.rivals[w])
        odds: Floats = -np.log(namesakes + rivals + np.exp(-ceilings))
        return odds

    def elsewhere(self, crowds: Floats, odds: Floats) -> Floats:
        return np.minimum(expit(self.base + self.drift * _log_size(crowds, odds)), 0.98)


class Support(NamedTuple):
    """Likelihood ratios of pairs: by their properties, and by their surroundings if close and if far."""

    own: Floats
    close: Floats
    far: Floats

    def likelihood(self, rates: Rates, crowds: Floats, odds: Floats) -> Floats:
        same, elsewhere = expit(odds), rates.elsewhere(crowds, odds)
        return 1 - same + same * self.own * (elsewhere * self.far + (1 - elsewhere) * self.close)


def support_of(facts: Facts, rates: Rates, sample: Sample) -> Support:
    close, far = (np.nan_to_num(np.log1p(rate * (sample.ratios - 1))) for rate in rates[:2])
    parts = (*np.split(close, [facts.model.own_columns], axis=1), far)
    own, *around = (np.exp(np.minimum(part.sum(axis=1), 30)) for part in parts)
    return Support(own * sample.allowed, *around)


def _log_size(crowds: Floats, odds: Floats) -> Floats:
    """Of the other nodes that an entity is expected to have."""
    return np.log(np.maximum((crowds - 1) * expit(odds), 1))


def fit_rates(facts: Facts, sample: Sample, stands_for: int) -> Rates:
    """Expectation-maximisation. Each pair of the sample stands for so many."""
    names, (expected, least) = facts.names, _expected_reliability(facts)
    crowds = np.maximum(
        *(names.crowds[end[sample.entries]] for end in (names.pairs.owners, names.pairs.others))
    )
    seen, ratios = ~np.isnan(sample.ratios), np.nan_to_num(sample.ratios)
    is_around = np.arange(len(expected)) >= facts.model.own_columns
    most, most_far = 0.99, _MOST_FAR * is_around
    rates = Rates(np.minimum(expected, most), np.minimum(most_far, _FAR_SHARE), np.zeros(len(expected)))
    for _ in range(_ROUNDS):
        support = support_of(facts, rates, sample)
        rates = rates._replace(shift=_fit_shift(names, rates, sample, support, crowds))
        odds = rates.name_odds(names, sample.entries)
        same = sample.weights * np.maximum(1 - expit(-odds) / support.likelihood(rates, crowds, odds), 0)
        elsewhere = rates.elsewhere(crowds, odds)
        is_far = elsewhere * support.far / (elsewhere * support.far + (1 - elsewhere) * support.close)
        close_pairs = same[:, None] * (1 - is_far[:, None] * is_around) * seen
        far_pairs = (same * is_far)[:, None] * is_around * seen
        agreeing = _agreeing(rates.reliability, ratios)
        reliability = np.clip(_mean(agreeing, close_pairs, expected), least, most)
        far = _mean(_agreeing(rates.far_reliability, ratios), far_pairs, _FAR_SHARE * expected)
        rates = Rates(
            reliability,
            np.minimum(far, most_far),
            _mean(sample.overlaps, close_pairs * agreeing, 0.5) ** 2,
            min((same.sum() * stands_for + 2) / (len(facts.values) + 4), 1.0),
            rates.shift,
            *_fit_elsewhere(_log_size(crowds, odds), same * (seen & is_around).any(axis=1), is_far),
        )
    return rates


def _expected_reliability(facts: Facts) -> tuple[Floats, Floats]:
    """What to expect of each column, and the least: a property in `match` is meant to agree."""
    columns = [(0.5, 0.5)]
    for attribute in facts.attributes:
        columns.append((0.95, 0.8) if attribute.field.kind in ("code", "date") else (0.85, 0.6))
    columns += [(0.7, 0.3) if channel.source == "property" else (0.4, 0.001) for channel in facts.channels]
    return np.array([usual for usual, _ in columns]), np.array([least for _, least in columns])


def _agreeing(reliability: Floats, ratios: Floats) -> Floats:
    """The probability that two duplicates agree because they are duplicates, and not by chance."""
    return reliability * ratios / (1 - reliability + reliability * ratios)


def _mean(values: Floats, weights: Floats, expected: Floats | float) -> Floats:
    mean: Floats = ((values * weights).sum(axis=0) + _PRIOR_PAIRS * expected) / (
        weights.sum(axis=0) + _PRIOR_PAIRS
    )
    return mean


def _fit_shift(names: Names, rates: Rates, sample: Sample, support: Support, crowds: Floats) -> float:
    # The pairs of one name repeat each other, and no number of pairs makes the model true.
    weights = sample.weights / np.sqrt(crowds)
    weights *= min(1.0, _TRUSTED_PAIRS / max(weights.sum(), 1))
    shifts = rates.shift + np.linspace(-1, 1, 5)
    odds = (rates._replace(shift=shift).name_odds(names, sample.entries) for shift in shifts)
    fits = np.array([(weights * np.log(support.likelihood(rates, crowds, each))).sum() for each in odds])
    return float(softmax(fits - (shifts / SHIFT_SPREAD) ** 2 / 2) @ shifts)


def _fit_elsewhere(log_size: Floats, weights: Floats, is_far: Floats) -> tuple[float, float]:
    """The more often an entity is mentioned, the less two of its mentions may have in common."""
    level = np.round(2 * log_size).astype(np.int64)
    far, close = (np.bincount(level, weights * share, 1).astype(np.float64) for share in (is_far, 1 - is_far))
    far[0] += _PRIOR_PAIRS * _USUALLY_ELSEWHERE
    close[0] += _PRIOR_PAIRS * (1 - _USUALLY_ELSEWHERE)
    base, drift = (grid.ravel() for grid in np.meshgrid(np.linspace(-6, 4, 81), np.linspace(0, 1, 21)))
    odds = base[:, None] + drift[:, None] * np.arange(len(far)) / 2
    chances = softmax(log_expit(odds) @ far + log_expit(-odds) @ close)
    return float(chances @ base), float(chances @ drift)
