"""Greedy merging: the likeliest pair first, and each pair weighed again as its clusters are by then."""

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.compute.kernels import inlined, kernel
from reldc_neo4j.duplicates.auto.evidence import weigh
from reldc_neo4j.duplicates.auto.model import Model, new_ledger
from reldc_neo4j.duplicates.auto.profiles import Profiles, absorb
from reldc_neo4j.duplicates.auto.queue import Queue, new_queue, pop, put_back

_MOST_PROBES = 16


@inlined
def _find(parents: Ints, place: int) -> int:
    while parents[place] != place:
        parents[place] = parents[parents[place]]
        place = parents[place]
    return place


def merge_pairs(
    model: Model, profiles: Profiles, parents: Ints, pairs: Ints, odds: Floats, floor: float
) -> tuple[Ints, Floats]:
    """Merges while the log-odds exceed the floor, and leaves each place's root in `parents`.

    Returns each merge as the root that stayed and the one that joined it, and its log-odds.
    """
    merges, merge_odds = np.empty((len(parents), 2), np.int64), np.empty(len(parents))
    order = np.argsort(-odds, kind="stable")
    queue = new_queue(odds[order])
    # Many pairs of nodes lead to the same two clusters. The first speaks for them all.
    speakers = np.full((1 << (2 * len(pairs)).bit_length(), 2), -1)
    done = _merge(
        model, profiles, parents, pairs[order], queue, speakers, floor, new_ledger(model), merges, merge_odds
    )
    return merges[:done].copy(), merge_odds[:done].copy()


@inlined
def _is_speaker(speakers: Ints, clusters: int, pair: int) -> bool:
    slot = (clusters * 0x1E3779B97F4A7C15 >> 32) & (len(speakers) - 1)
    for step in range(_MOST_PROBES):
        row = (slot + step) & (len(speakers) - 1)
        if speakers[row, 0] < 0:
            speakers[row, 0], speakers[row, 1] = clusters, pair
        if speakers[row, 0] == clusters:
            return bool(speakers[row, 1] == pair)
    return True


@kernel
def _merge(
    model: Model,
    profiles: Profiles,
    parents: Ints,
    pairs: Ints,
    queue: Queue,
    speakers: Ints,
    floor: float,
    ledger: Floats,
    merges: Ints,
    merge_odds: Floats,
) -> int:
    done = 0
    while True:
        pair = pop(queue)
        if pair < 0:
            break
        a, b = _find(parents, pairs[pair, 0]), _find(parents, pairs[pair, 1])
        if a == b or not _is_speaker(speakers, min(a, b) << 32 | max(a, b), pair):
            continue
        current = weigh(model, profiles, a, b, ledger)
        if current <= floor:
            continue
        # Without the slack, every merge in a large block would send all its other pairs round again.
        if current < queue.odds[pair] - 0.25:
            put_back(queue, pair, current)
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
    return done
