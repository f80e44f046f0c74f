"""Scored pairs of clusters, indexed by either end."""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints, group_order, rows_of, starts_of
from reldc_neo4j.compute.kernels import inlined, lower_bound

# For sorting, log-odds are clipped to a range and rounded to steps.
_HIGHEST = 60.0
_RANGE = 100
_STEPS = 1024  # in one unit of log-odds


class PairGraph(NamedTuple):
    codes: Ints  # as `pair_codes` gives them, ascending
    log_odds: Floats
    firsts: Ints  # where the pairs with each `low` start
    starts: Ints  # cluster `c` has the candidates `starts[c]:starts[c + 1]`, the likeliest first
    others: Ints
    other_odds: Floats


def pair_codes(pairs: Ints) -> Ints:
    """One number for each pair. The numbers sort as the pairs do."""
    return pairs[:, 0] << 32 | pairs[:, 1]


def likeliest_first(log_odds: Floats) -> Ints:
    """A stable order that ignores the last digits, since those differ between processors."""
    return group_order(((_HIGHEST - log_odds).clip(0, _RANGE) * _STEPS).astype(np.int64))


def index_pairs(pairs: Ints, log_odds: Floats, count: int, least: float) -> PairGraph:
    """`pairs` are in ascending order. Only those with log-odds over `least` are listed as candidates."""
    live = np.flatnonzero(log_odds > least)
    live = live[likeliest_first(log_odds[live])]
    ends = pairs.take(live, axis=0).ravel()
    order = group_order(ends)
    # Entries 2i and 2i + 1 of `ends` are the two sides of pair i.
    return PairGraph(
        codes=pair_codes(pairs),
        log_odds=log_odds,
        firsts=starts_of(np.bincount(pairs[:, 0], minlength=count)),
        starts=starts_of(np.bincount(ends, minlength=count)),
        others=ends[order ^ 1],
        other_odds=log_odds[live][order >> 1],
    )


def likeliest_pairs(graph: PairGraph, count: int, least: float) -> Ints:
    """Each cluster with its first `count` candidates, if their log-odds exceed `least`."""
    owners = rows_of(graph.starts)
    kept = (np.arange(len(owners)) - graph.starts[owners] < count) & (graph.other_odds > least)
    return np.column_stack([owners[kept], graph.others[kept]])


@inlined
def odds_between(graph: PairGraph, a: int, b: int) -> float:
    """NaN for a pair that was not scored."""
    low = min(a, b)
    code = min(a, b) << 32 | max(a, b)
    row = lower_bound(graph.codes, graph.firsts[low], graph.firsts[low + 1], code)
    return graph.log_odds[row] if row < graph.firsts[low + 1] and graph.codes[row] == code else np.nan
