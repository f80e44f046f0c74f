"""Pairs by falling log-odds: a sorted list, and a heap of those that were put back."""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.compute.kernels import inlined, subroutine

_TAKEN, _WAITING = 0, 1


class Queue(NamedTuple):
    odds: Floats  # by pair
    heap: Ints
    counts: Ints  # the pairs taken from the list, and those waiting in the heap


def new_queue(falling_odds: Floats) -> Queue:
    return Queue(falling_odds, np.empty(len(falling_odds), np.int64), np.zeros(2, np.int64))


@inlined
def _precedes(odds: Floats, pair: int, other: int) -> bool:
    return bool(odds[pair] > odds[other] or (odds[pair] == odds[other] and pair < other))


@subroutine
def put_back(queue: Queue, pair: int, odds: float) -> None:
    heap, slot = queue.heap, queue.counts[_WAITING]
    queue.odds[pair] = odds
    queue.counts[_WAITING] += 1
    while slot and _precedes(queue.odds, pair, heap[(slot - 1) >> 1]):
        heap[slot] = heap[(slot - 1) >> 1]
        slot = (slot - 1) >> 1
    heap[slot] = pair


@subroutine
def pop(queue: Queue) -> int:
    """The likeliest pair, or -1."""
    odds, heap, listed, waiting = queue.odds, queue.heap, queue.counts[_TAKEN], queue.counts[_WAITING]
    if listed < len(odds) and (not waiting or _precedes(odds, listed, heap[0])):
        queue.counts[_TAKEN] += 1
        return int(listed)
    if not waiting:
        return -1
    queue.counts[_WAITING] -= 1
    waiting = queue.counts[_WAITING]
    first, last, slot = heap[0], heap[waiting], 0
    while 2 * slot + 1 < waiting:
        child = 2 * slot + 1
        if child + 1 < waiting and _precedes(odds, heap[child + 1], heap[child]):
            child += 1
        if _precedes(odds, last, heap[child]):
            break
        heap[slot], slot = heap[child], child
    heap[slot] = last
    return int(first)
