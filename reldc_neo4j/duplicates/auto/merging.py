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

_MOST_JOINERS = 32  # that one host takes in during a round
_PULL = 2.0  # the log-odds from which another candidate may pull a cluster away from a pair
_UNLIKE_BELOW = -1  # log-odds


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
        host = pairs[pair, 0]
        joiner = pairs[pair, 1]
        if hosts[host] != host or hosts[joiner] != joiner or _are_pulled_apart(graph, floor, host, joiner):
            continue
        if latest[joiner] >= 0 or (latest[host] < 0 and sizes[joiner] > sizes[host]):
            host, joiner = joiner, host
        if latest[joiner] < 0 and _fits(graph, sizes, barriers, floor, state, host, joiner):
            hosts[joiner] = host
            previous[joiner] = latest[host]
            latest[host] = joiner
            merged[pair] = True


@subroutine
def _are_pulled_apart(graph: PairGraph, floor: float, a: int, b: int) -> bool:
    """Whether each side has another likely candidate, and those two are unlike each other.

    One "M. Keller" also fits Maria, and the other Martin. The pair waits until those merges are made.
    """
    rival_a = _likeliest_but(graph, floor, a, b)
    rival_b = _likeliest_but(graph, floor, b, a)
    return (
        min(rival_a, rival_b) >= 0
        and rival_a != rival_b
        and odds_between(graph, rival_a, rival_b) < _UNLIKE_BELOW
    )


@subroutine
def _likeliest_but(graph: PairGraph, floor: float, cluster: int, partner: int) -> int:
    """The likeliest candidate of a cluster other than its `partner`, if it is likely enough; else -1."""
    for entry in range(graph.starts[cluster], min(graph.starts[cluster + 1], graph.starts[cluster] + 2)):
        other = graph.others[entry]
        if other != partner and odds_between(graph, cluster, other) > max(floor, _PULL):
            return int(other)
    return -1


@subroutine
def _fits(
    graph: PairGraph, sizes: Ints, barriers: Barriers, floor: float, state: _Round, host: int, joiner: int
) -> bool:
    """Whether the joiner goes with every cluster that the host has taken in during this round.

    Unless all of those are likely pairs with it, they may together be no larger than the host.
    """
    earlier = state.latest[host]
    added = sizes[joiner]
    count = 0
    all_alike = True
    while earlier >= 0:
        odds = odds_between(graph, earlier, joiner)
        if odds < 0 or count == _MOST_JOINERS or are_parted(barriers, earlier, joiner):
            return False
        all_alike &= odds > floor
        added += sizes[earlier]
        count += 1
        earlier = state.previous[earlier]
    return bool(all_alike or added <= sizes[host])
