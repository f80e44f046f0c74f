"""Learns, without labels, how common namesakes are and how reliably the nodes of one entity agree.

Random pairs with equal or similar names are a mixture of duplicates and namesakes. Rare names show what
duplicates look like, and that shows how many of the pairs with common names are duplicates.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, log_expit, softmax

from reldc_neo4j.arrays import Floats, Ints, starts_of
from reldc_neo4j.clustering.auto.evidence import OVERLAP, RATIO, Model, ledgers_of
from reldc_neo4j.clustering.auto.facts import TUNE, Facts

_ROUNDS = 25
_PARTNERS = 4
_MOST_PAIRS = 40_000
_PRIOR_PAIRS = 5.0
_SHIFTS = np.linspace(-6, 8, 29)


class Sample(NamedTuple):
    pairs: Ints  # of places
    entries: Ints  # of their names, in the table of names
    weights: Floats  # the pairs of one node sum to about 1


def estimate_model(facts: Facts) -> Model:
    names = facts.names
    sample = _sample_pairs(facts)
    totals, ledgers = ledgers_of(facts.model, facts.profiles(np.arange(len(facts.values))), sample.pairs)
    allowed = np.isfinite(totals)
    these, those = names.pairs.owners, names.pairs.others
    ratios, overlaps = ledgers[:, RATIO], ledgers[:, OVERLAP]
    ratios[:, 0] = ratios[~allowed] = np.nan
    prior, least = _prior_reliability(facts)

    def log_odds(namesakes: Floats, entries: Ints, duplicated: float) -> Floats:
        v, w = these[entries], those[entries]
        by_chance = np.maximum(namesakes[v], namesakes[w]) / duplicated
        by_chance *= np.where(names.ceilings[entries] < 2, 5.0, 1.0)
        rivals = np.maximum(names.rivals[v], names.rivals[w])
        return -np.log(by_chance + 1.5 * rivals + np.exp(-names.ceilings[entries]))

    few = np.flatnonzero(allowed)
    few = few[:: len(few) // _MOST_PAIRS + 1]
    entries, weights, seen = sample.entries[few], sample.weights[few], ~np.isnan(ratios[few])
    known = np.nan_to_num(ratios[few])
    reliability, shift, duplicated, elsewhere = prior, 0.0, 0.5, np.full(len(names.detail), 0.3)
    crowd = np.log(np.maximum(names.crowds, 2) / 2)
    name = np.where(crowd[these] >= crowd[those], these, those)[sample.entries]
    fields = facts.values.shape[1]
    # The pairs of one name repeat each other, and no number of them makes the model true.
    tempered = weights * np.exp(-crowd[name[few]] / 2)
    tempered *= min(1.0, 300 / max(tempered.sum(), 1))
    for _ in range(_ROUNDS):
        support, related = _support(ratios[few], reliability, fields, elsewhere[name[few]])
        fits = [
            tempered @ _log_likelihood(log_odds(names.namesakes * np.exp(step), entries, duplicated), support)
            for step in _SHIFTS
        ]
        shift = float(softmax(np.array(fits) - (_SHIFTS / 1.5) ** 2 / 2) @ _SHIFTS)
        same = weights * expit(log_odds(names.namesakes * np.exp(shift), entries, duplicated) + support)
        agreeing = reliability * known / (1 - reliability + reliability * known)
        telling = same[:, None] * np.where(np.arange(len(prior)) < fields, 1, related[:, None]) * seen
        sharing = telling * agreeing
        reliability = (sharing.sum(axis=0) + _PRIOR_PAIRS * prior) / (telling.sum(axis=0) + _PRIOR_PAIRS)
        reliability = np.clip(reliability, least, 0.99)
        placed = same * seen[:, fields:].any(axis=1)
        elsewhere = _fit_elsewhere(crowd, name[few], placed, 1 - related)
        duplicated = min((same.sum() * allowed.sum() / max(len(few), 1) + 2) / (len(facts.values) + 4), 1.0)
    wholeness = ((sharing * overlaps[few]).sum(axis=0) + 0.5 * _PRIOR_PAIRS) / (
        sharing.sum(axis=0) + _PRIOR_PAIRS
    )

    namesakes = names.namesakes * np.exp(shift)
    odds = log_odds(namesakes, np.arange(len(these)), duplicated)
    support = np.where(allowed, _support(ratios, reliability, fields, elsewhere[name])[0], -np.inf)
    own = _own_shifts(facts, sample, odds[sample.entries], support)
    odds = np.minimum(odds - np.maximum(own[these], own[those]), names.ceilings)
    scarcity = np.where(names.ceilings < 1.5, 0.5 * np.log(duplicated), 0.0)
    odds = np.minimum(odds, names.ceilings + scarcity)
    if TUNE[7]:
        print(
            facts.column_names,
            reliability.round(2),
            wholeness.round(2),
            round(shift, 2),
            round(duplicated, 3),
            elsewhere.min().round(3),
            elsewhere.max().round(3),
        )
    return facts.model._replace(
        weights=np.concatenate([odds, facts.model.weights[len(odds) :]]),
        ceilings=names.ceilings + scarcity,
        any_pair=float(np.log(duplicated / (len(namesakes) + 10))),
        reliability=reliability,
        elsewhere=elsewhere,
        wholeness=wholeness**2,
    )


def _prior_reliability(facts: Facts) -> tuple[Floats, Floats]:
    """What to expect of each column, and the least: a property in `match` is meant to agree."""
    columns = [(0.5, 0.5)]
    for attribute in facts.attributes:
        columns.append((0.95, 0.6) if attribute.field.kind in ("code", "date") else (0.85, 0.4))
    columns += [(0.7, 0.2) if channel.source == "property" else (0.4, 0.001) for channel in facts.channels]
    prior, least = np.array(columns).T
    return prior.copy(), least


def _fit_elsewhere(crowd: Floats, name: Ints, weights: Floats, unrelated: Floats) -> Floats:
    """The more often an entity is mentioned, the less two of its mentions may have in common."""
    levels, level = np.unique(np.round(2 * crowd[name]) / 2, return_inverse=True)
    misses, hits = (np.bincount(level, weights * share, len(levels)) for share in (unrelated, 1 - unrelated))
    base, slope = (
        grid.reshape(-1, 1) for grid in np.meshgrid(np.linspace(-6, 4, 41), np.linspace(0, 1.5, 16))
    )
    odds = base + slope * levels
    fit = log_expit(odds) @ misses + log_expit(-odds) @ hits
    fit += _PRIOR_PAIRS * (0.3 * log_expit(base[:, 0]) + 0.7 * log_expit(-base[:, 0]))
    chances = softmax(fit)
    return np.minimum(expit(chances @ base + chances @ slope * crowd), 0.98)


def _support(ratios: Floats, reliability: Floats, fields: int, elsewhere: Floats) -> tuple[Floats, Floats]:
    """What all but the name says of each pair, and how likely its surroundings are related if it is one."""
    pieces = np.nan_to_num(np.log(1 - reliability + reliability * ratios))
    related = np.log1p(-elsewhere) + pieces[:, fields:].sum(axis=1)
    around = np.logaddexp(np.log(elsewhere), related)
    return pieces[:, :fields].sum(axis=1) + around, np.exp(related - around)


def _log_likelihood(odds: Floats, support: Floats) -> Floats:
    same = expit(odds)
    return np.log(1 - same + same * np.exp(np.minimum(support, 30)))


def _own_shifts(facts: Facts, sample: Sample, odds: Floats, support: Floats) -> Floats:
    """How much more often each name hides several entities than its words suggest."""
    names = facts.names
    name = names.pairs.owners[sample.entries]
    # The pair that is to be judged must not count twice, so a name with two bearers learns nothing.
    bearers = names.field.counts[name]
    telling = np.flatnonzero((name == names.pairs.others[sample.entries]) & (bearers > 2))
    weights = (sample.weights * (1 - 2 / bearers))[telling]
    judged, rows = np.unique(name[telling], return_inverse=True)
    fits = [
        np.bincount(rows, weights * _log_likelihood(odds[telling] - step, support[telling]), len(judged))
        for step in _SHIFTS
    ]
    shifts = np.zeros(len(names.namesakes))
    shifts[judged] = softmax(np.column_stack(fits) - (_SHIFTS / (1.5 + TUNE[2])) ** 2 / 2, axis=1) @ _SHIFTS
    return shifts


def _sample_pairs(facts: Facts) -> Sample:
    """A few random partners with the same name for each node, and a pair for each two similar names."""
    random = np.random.default_rng(0)
    field, table = facts.names.field, facts.names.pairs
    counts, starts = field.counts, starts_of(field.counts)
    by_name = np.argsort(field.of_place, kind="stable")[len(field.of_place) - starts[-1] :]
    name = field.of_place[by_name]
    partners = np.minimum(counts[name] - 1, _PARTNERS)
    position = np.repeat(np.arange(len(name)), partners)
    name = name[position]
    partner = starts[name] + (position - starts[name] + random.integers(1, counts[name])) % counts[name]
    itself = np.flatnonzero(table.owners == table.others)
    across = np.flatnonzero((table.owners != table.others) & (facts.names.ceilings > 0))
    ends = [
        starts[end] + random.integers(0, counts[end]) for end in (table.owners[across], table.others[across])
    ]
    fitting = np.bincount(table.owners[across], minlength=len(counts))
    return Sample(
        by_name[np.concatenate([np.column_stack([position, partner]), np.column_stack(ends)])],
        np.concatenate([itself[name], across]),
        np.concatenate([1 / partners[position], 1 / fitting[table.owners[across]]]),
    )
