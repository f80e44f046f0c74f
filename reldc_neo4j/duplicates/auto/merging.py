"""One round of merges, the likeliest first.

A cluster that has grown is no longer what was scored, so it waits for the next round. It may only go on
taking in clusters that fit all that it took in. That keeps one bad pair from chaining two large clusters.
"""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Ints
from reldc_neo4j.compute.kernels import kernel, subroutine
from reldc_neo4j.duplicates.auto.barriers import Barriers, are_parted
from reldc_neo4j.duplicates.auto.pair_graph import PairGraph, likeliest_first, odds_between

_MOST_JOINERS = 32
_PULL = 2.0  # log-odds


class _Round(NamedTuple):
    """For each cluster."""

    hosts: Ints  # the cluster that took it in; itself if none did
    latest: Ints  # the last cluster that it took in, or -1
    previous: Ints  # the cluster that its host took in before it, or -1


def choose_merges(
    graph: PairGraph, pairs: Ints, is_open: Bools, sizes: Ints, barriers: Barriers, floor: float
) -> tuple[Ints, Ints]:
    """The open pairs that merge, as rows of `pairs` in the order of merging, and the host of each cluster."""
    order = np.flatnonzero(is_open & (graph.log_odds > floor))
    order = order[likeliest_first(graph.log_odds[order])]
    state = _Round(np.arange(len(sizes)), np.full(len(sizes), -1), np.full(len(sizes), -1))
    merged = np.zeros(len(order), np.bool_)
    _merge(graph, pairs[order], sizes, barriers, floor, state, merged)
    return order[merged], state.hosts


@kernel
def _merge(
    graph: PairGraph, pairs: Ints, sizes: Ints, barriers: Barriers, floor: float, state: _Round, merged: Bools
) -> None:
    hosts, latest, previous = state
    for pair in range(len(pairs)):
        host, joiner = pairs[pair, 0], pairs[pair, 1]
        if hosts[host] != host or hosts[joiner] != joiner or _are_pulled_apart(graph, floor, host, joiner):
            continue
        if latest[joiner] >= 0 or (latest[host] < 0 and sizes[joiner] > sizes[host]):
            host, joiner = joiner, host
        if latest[joiner] < 0 and _fits(graph, sizes, barriers, floor, state, host, joiner):
            hosts[joiner], previous[joiner], latest[host], merged[pair] = host, latest[host], joiner, True


@subroutine
def _are_pulled_apart(graph: PairGraph, floor: float, a: int, b: int) -> bool:
    """One "M. Keller" also fits Maria, and the other Martin. Those merges come first, and then it shows."""
    here, there = _likeliest_but(graph, floor, a, b), _likeliest_but(graph, floor, b, a)
    return min(here, there) >= 0 and here != there and odds_between(graph, here, there) < -1


@subroutine
def _likeliest_but(graph: PairGraph, floor: float, own: int, partner: int) -> int:
    for entry in range(graph.starts[own], min(graph.starts[own + 1], graph.starts[own] + 2)):
        if graph.others[entry] != partner and odds_between(graph, own, graph.others[entry]) > max(
            floor, _PULL
        ):
            return int(graph.others[entry])
    return -1


@subroutine
def _fits(
    graph: PairGraph, sizes: Ints, barriers: Barriers, floor: float, state: _Round, host: int, joiner: int
) -> bool:
    earlier, added, count, all_alike = state.latest[host], sizes[joiner], 0, True
    while earlier >= 0:
        odds = odds_between(graph, earlier, joiner)
        if odds < 0 or count == _MOST_JOINERS or are_parted(barriers, earlier, joiner):
            return False
        all_alike &= odds > floor
        earlier, added, count = state.previous[earlier], added + sizes[earlier], count + 1
    return bool(all_alike or added <= sizes[host])
