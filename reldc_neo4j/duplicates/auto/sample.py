"""Random pairs of nodes with equal or similar names, and how far they agree otherwise."""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, starts_of
from reldc_neo4j.duplicates.auto.evidence import weigh_pairs
from reldc_neo4j.duplicates.auto.facts import Facts
from reldc_neo4j.duplicates.auto.model import OVERLAP, RATIO
from reldc_neo4j.duplicates.auto.tables import Names

_ENOUGH_PAIRS = 200_000


class Sample(NamedTuple):
    entries: Ints  # of the pairs' names, in the table of names
    weights: Floats  # the pairs of one node sum to about 1
    allowed: Bools  # by the constraints
    ratios: Floats  # by pair and column; NaN where nothing is known
    overlaps: Floats

    def take(self, rows: Ints) -> "Sample":
        return Sample._make(part[rows] for part in self)


def draw_sample(facts: Facts) -> Sample:
    pairs, entries, weights = _draw_pairs(facts.names)
    alone = facts.profiles(np.arange(len(facts.values)))
    totals, ledgers = weigh_pairs(facts.model, alone, pairs, OVERLAP + 1)
    ledgers[:, RATIO, 0] = np.nan
    return Sample(entries, weights, np.isfinite(totals), ledgers[:, RATIO], ledgers[:, OVERLAP])


def _draw_pairs(names: Names) -> tuple[Ints, Ints, Floats]:
    """A few partners with the same name for each node, and one pair for each two similar names."""
    random = np.random.default_rng(0)
    table, counts, starts = names.pairs, names.field.counts, starts_of(names.field.counts)
    by_name = np.argsort(names.field.of_place, kind="stable")[len(names.field.of_place) - starts[-1] :]
    name = names.field.of_place[by_name]
    partners = np.minimum(counts[name] - 1, np.clip(_ENOUGH_PAIRS // max(len(name), 1), 1, 8))
    position = np.repeat(np.arange(len(name)), partners)
    name = name[position]
    partner = starts[name] + (position - starts[name] + random.integers(1, counts[name])) % counts[name]
    itself = np.flatnonzero(table.owners == table.others)
    across = np.flatnonzero((table.owners != table.others) & (names.ceilings > 0))
    ends = [
        starts[end] + random.integers(0, counts[end]) for end in (table.owners[across], table.others[across])
    ]
    fitting = np.bincount(table.owners[across], minlength=len(counts))
    return (
        by_name[np.concatenate([np.column_stack([position, partner]), np.column_stack(ends)])],
        np.concatenate([itself[name], across]),
        np.concatenate([1 / partners[position], 1 / fitting[table.owners[across]]]),
    )
