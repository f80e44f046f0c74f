"""Cuts the rules' nodes into parts of one size, so that nodes with a telling key in common stay together.

Nodes that share a key are joined into blocks, the rarest keys first, as long as a block fits into a part.
Small blocks get their turn before large ones fill up, as in the coarsening of a multilevel graph partitioner.
"""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from reldc_neo4j.compute.arrays import Ints, sorted_distinct, starts_of, take_rows
from reldc_neo4j.compute.kernels import find_root, kernel
from reldc_neo4j.compute.spool import Spool
from reldc_neo4j.duplicates.parts.blocking_keys import HeldKeys

NO_PART = -1
_GROWTH = 4  # of the largest block that may join another, from one sweep to the next
_KEY_BYTES = 80  # while keys are sorted
_MOST_BLOCKS = 50  # a weak key of more blocks says nothing
_FILLING = 0.95  # the share of its capacity that a part is planned to hold


def partition(
    sizes: Ints, together: Ints, strong: Sequence[Spool[HeldKeys]], weak: Spool[HeldKeys], capacity: int
) -> Ints:
    """The part of each node; `NO_PART` for those of the size 0. The nodes `together` are in part 0.

    The kinds of `strong` keys join in their order.
    """
    parents = np.arange(len(sizes))
    totals = sizes.copy()
    everything = int(sizes.sum())
    _join(np.array([0, len(together)]), together, everything, everything, parents, totals)
    for keys in strong:
        _join(*_sharing(keys, _roots(parents), capacity, len(sizes)), capacity, capacity, parents, totals)
    shared = _sharing(weak, _roots(parents), capacity, _MOST_BLOCKS)
    smaller = 2 * int(sizes[sizes > 0].mean())
    while smaller < _GROWTH * capacity:
        _join(*shared, smaller, capacity, parents, totals)
        smaller *= _GROWTH
    roots = _roots(parents)
    parts = _packed(np.bincount(roots, sizes, len(sizes)), capacity)[roots]
    if len(together):
        first = parts[together[0]]
        parts = np.where(parts == first, 0, np.where(parts == 0, first, parts))
    return parts


def _sharing(pages: Spool[HeldKeys], blocks: Ints, capacity: int, most: int) -> tuple[Ints, Ints]:
    """For each key of two to `most` blocks, the rarest first, those blocks: as starts and items."""
    turns = math.ceil(sum(len(page.keys) for page in pages) * _KEY_BYTES / max(capacity, 2**26)) or 1
    counts = []
    members = []
    for turn in range(turns):
        keys, holders = HeldKeys.joined(page.take(page.keys % turns == turn) for page in pages)
        order = np.argsort(keys)
        ranks = np.cumsum(np.diff(keys[order], prepend=0) != 0)
        # One number for a key and a block, as that sorts several times as fast as two columns.
        ranks, holders = np.divmod(sorted_distinct(ranks * len(blocks) + blocks[holders[order]]), len(blocks))
        block_counts = np.bincount(ranks)
        is_telling = (block_counts > 1) & (block_counts <= most)
        counts.append(block_counts[is_telling])
        members.append(holders[is_telling[ranks]])
    starts, places = take_rows(starts_of(sizes := np.concatenate(counts)), np.argsort(sizes, kind="stable"))
    return starts, np.concatenate(members)[places]


@kernel
def _join(starts: Ints, members: Ints, smaller: int, capacity: int, parents: Ints, totals: Ints) -> None:
    """Joins each key's blocks to its largest: those up to the size `smaller`, while there is room."""
    for key in range(len(starts) - 1):
        host = -1
        for entry in range(starts[key], starts[key + 1]):
            block = find_root(parents, members[entry])
            if host < 0 or totals[block] > totals[host]:
                host = block
        for entry in range(starts[key], starts[key + 1]):
            block = find_root(parents, members[entry])
            if block != host and totals[block] <= smaller and totals[host] + totals[block] <= capacity:
                parents[block] = host
                totals[host] += totals[block]


def _roots(parents: Ints) -> Ints:
    while ((above := parents[parents]) != parents).any():
        parents = above
    return parents.copy()


def _packed(sizes: np.ndarray, capacity: int) -> Ints:
    """The part of each block: the largest go first, each into the emptiest part."""
    loads = [(0.0, part) for part in range(math.ceil(sizes.sum() / capacity / _FILLING))]
    parts = np.full(len(sizes), NO_PART)
    order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    for block, size in zip(order.tolist(), sizes[order].tolist(), strict=True):
        if loads[0][0] and loads[0][0] + size > capacity:
            heapq.heappush(loads, (0.0, len(loads)))
        load, parts[block] = loads[0]
        heapq.heapreplace(loads, (load + size, loads[0][1]))
    return parts
