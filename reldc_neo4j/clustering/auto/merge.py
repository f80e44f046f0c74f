"""Greedy merging: the likeliest pair first, and each pair weighed again as its clusters are by then."""

import heapq

import numpy as np
from numba import njit

from reldc_neo4j.arrays import Floats, Ints
from reldc_neo4j.clustering.auto.evidence import Model, weigh
from reldc_neo4j.clustering.auto.profiles import Profiles, absorb


@njit(cache=True, inline="always")
def _find(parents: Ints, place: int) -> int:
    while parents[place] != place:
        parents[place] = parents[parents[place]]
        place = parents[place]
    return place


@njit(cache=True)
def merge_pairs(
    model: Model, profiles: Profiles, parents: Ints, pairs: Ints, odds: Floats, floor: float
) -> tuple[Ints, Floats]:
    """Merges while the log-odds exceed the floor, and leaves each place's root in `parents`.

    Returns each merge as the root that stayed and the one that joined it, and its log-odds.
    """
    merges, merge_odds, done = np.empty((len(parents), 2), np.int64), np.empty(len(parents)), 0
    ledger = np.zeros((3, len(model.reliability)))
    queue = [(-odds[pair], pair) for pair in range(len(pairs))]
    heapq.heapify(queue)
    while queue:
        promised, pair = heapq.heappop(queue)
        a, b = _find(parents, pairs[pair, 0]), _find(parents, pairs[pair, 1])
        if a == b:
            continue
        current = weigh(model, profiles, a, b, ledger)
        if current <= floor:
            continue
        # Without the slack, every merge in a large block would send all its other pairs round again.
        if current < -promised - 0.25:
            heapq.heappush(queue, (-current, pair))
            continue
        if (profiles.sizes[a], b) < (profiles.sizes[b], a):
            a, b = b, a
        if not absorb(profiles, a, b):
            break
        parents[b] = a
        merges[done, 0], merges[done, 1], merge_odds[done] = a, b, current
        done += 1
    for place in range(len(parents)):
        parents[place] = _find(parents, place)
    return merges[:done].copy(), merge_odds[:done].copy()
