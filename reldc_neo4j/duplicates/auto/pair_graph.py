"""Scored pairs of clusters, indexed by either end."""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints, group_order, rows_of, starts_of
from reldc_neo4j.compute.kernels import inlined, lower_bound

_HIGHEST, _STEPS = 60.0, 1024  # log-odds, and the steps in one


class PairGraph(NamedTuple):
    codes: Ints  # of each pair, `low << 32 | high`, ascending
    log_odds: Floats
    firsts: Ints  # where the pairs with each `low` start
    starts: Ints  # cluster `c` has the candidates `starts[c]:starts[c + 1]`, the likeliest first
    others: Ints
    other_odds: Floats


def likeliest_first(log_odds: Floats) -> Ints:
    """A stable order. Equal pairs differ in their last digits by the processor, which must not order them."""
    return group_order(((_HIGHEST - log_odds).clip(0, 100) * _STEPS).astype(np.int64))


def index_pairs(pairs: Ints, log_odds: Floats, count: int, least: float) -> PairGraph:
    """`pairs` are in ascending order. Only those with log-odds over `least` are listed as candidates."""
    live = np.flatnonzero(log_odds > least)
    live = live[likeliest_first(log_odds[live])]
    ends = pairs.take(live, axis=0).ravel()
    order = group_order(ends)
    return PairGraph(
        pairs[:, 0] << 32 | pairs[:, 1],
        log_odds,
        starts_of(np.bincount(pairs[:, 0], minlength=count)),
        starts_of(np.bincount(ends, minlength=count)),
        ends[order ^ 1],
        log_odds[live][order >> 1],
    )


def likeliest_pairs(graph: PairGraph, count: int, least: float) -> Ints:
    """Each cluster with its first `count` candidates, if their log-odds exceed `least`."""
    owners = rows_of(graph.starts)
    kept = (np.arange(len(owners)) - graph.starts[owners] < count) & (graph.other_odds > least)
    return np.column_stack([owners[kept], graph.others[kept]])


@inlined
def odds_between(graph: PairGraph, a: int, b: int) -> float:
    """NaN for a pair that was not scored."""
    low, code = min(a, b), min(a, b) << 32 | max(a, b)
    found = lower_bound(graph.codes, graph.firsts[low], graph.firsts[low + 1], code)
    return graph.log_odds[found] if found < graph.firsts[low + 1] and graph.codes[found] == code else np.nan
