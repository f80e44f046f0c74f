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
from reldc_neo4j.graph import NodeTable

# What `auto` needs at its peak.

# In bytes. A relationship brings a neighbour, and that one's neighbours.
_NODE, _CHARACTER, _NUMBER, _RELATIONSHIP = 1200, 30, 60, 1000
_LONGEST, _MOST_RELATIONSHIPS = 3000, 200  # beyond these, a value and a node are cut short
# A small graph keeps more candidates for each node.
_FURTHER_CANDIDATES, _SMALL = 5000, 100_000


def node_bytes(table: NodeTable, degrees: np.ndarray | float) -> Ints:
    sizes = np.full(len(table), _NODE)
    for column in table.columns.values():
        sizes += np.fromiter(map(_value_bytes, column), np.int64, len(table))
    return np.asarray(sizes + _RELATIONSHIP * np.minimum(degrees, _MOST_RELATIONSHIPS), np.int64)


def _value_bytes(value: object) -> int:
    if isinstance(value, list):
        return sum(map(_value_bytes, value))
    return _CHARACTER * min(len(value), _LONGEST) if isinstance(value, str) else _NUMBER * (value is not None)


def peak_bytes(nodes: float, their_bytes: float) -> int:
    return int(their_bytes + _FURTHER_CANDIDATES * min(nodes, _SMALL))


def part_capacity(budget: int, mean_bytes: float) -> int:
    """The sum of `node_bytes` at which a part's peak reaches the budget."""
    return int(
        max(budget * mean_bytes / (mean_bytes + _FURTHER_CANDIDATES), budget - _FURTHER_CANDIDATES * _SMALL)
    )


NO_PART = -1
_GROWTH = 4  # of the largest block that may join another, from one sweep to the next
_KEY_BYTES = 80  # while keys are sorted
_MOST_BLOCKS = 50  # a weak key of more blocks says nothing
_FILLING = 0.95


def partition(
    sizes: Ints, together: Ints, strong: Sequence[Spool[HeldKeys]], weak: Spool[HeldKeys], capacity: int
) -> Ints:
    """The part of each node; `NO_PART` for those of the size 0. The nodes `together` are in part 0.

    The kinds of `strong` keys join in their order.
    """
    parents, totals = np.arange(len(sizes)), sizes.copy()
    everything = int(sizes.sum())
    _join(np.array([0, len(together)]), together, everything, everything, parents, totals)
    for keys in strong:
        _join(*_sharing(keys, _roots(parents), capacity, len(sizes)), capacity, capacity, parents, totals)
    shared, smaller = (
        _sharing(weak, _roots(parents), capacity, _MOST_BLOCKS),
        2 * int(sizes[sizes > 0].mean()),
    )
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
    counts, members = [], []
    for turn in range(turns):
        keys, holders = HeldKeys.joined(page.take(page.keys % turns == turn) for page in pages)
        order = np.argsort(keys)
        ranks = np.cumsum(np.diff(keys[order], prepend=0) != 0)
        # One number for a key and a block, as that sorts several times as fast as two columns.
        ranks, holders = np.divmod(sorted_distinct(ranks * len(blocks) + blocks[holders[order]]), len(blocks))
        own = np.bincount(ranks)
        is_telling = (own > 1) & (own <= most)
        counts.append(own[is_telling])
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
    parts, order = np.full(len(sizes), NO_PART), np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    for block, size in zip(order.tolist(), sizes[order].tolist(), strict=True):
        if loads[0][0] and loads[0][0] + size > capacity:
            heapq.heappush(loads, (0.0, len(loads)))
        load, parts[block] = loads[0]
        heapq.heapreplace(loads, (load + size, loads[0][1]))
    return parts
