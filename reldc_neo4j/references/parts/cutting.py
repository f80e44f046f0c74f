"""Shares the references in doubt out among parts, and gives each part as much of their surroundings as fits.

References with the same options go together, since the evidence lies around the options. The surroundings are
taken ring by ring, and within a ring by the chance that a random walk gets there. So what lies behind a hub
comes last.
"""

import math
from collections.abc import Collection, Iterator

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Ints, scramble
from reldc_neo4j.compute.memory import graph_bytes
from reldc_neo4j.references.parts.spooled_task import SpooledTask

# Walks have up to five steps, and two more where each reference is a node of its own.
_RINGS = 4
# All parts together are between these many times as large as the graph.
_LEAST_OVERLAP = 2
_MOST_OVERLAP = 16
_FIRST_RING_SHARE = 0.8  # of a part
_SAMPLE_SHARE = 0.8
_ATTEMPTS = 12


class Cutter:
    def __init__(self, task: SpooledTask) -> None:
        """A `budget` below is the size of a part, as `graph_bytes` counts it without learning."""
        self._task = task
        self._size = task.graph.node_count
        self._degrees = task.graph.degrees.copy()
        for _, choices, _ in task.pages():
            np.add.at(
                self._degrees, np.append(choices.contexts[choices.owners], choices.options), np.int32(1)
            )
        self._bytes = graph_bytes(self._size, int(self._degrees.sum()) // 2)

    def shares(self, budget: int, doubted: Collection[int] = ()) -> list[Ints]:
        """The ascending rows of each part's own references: those in doubt, and all of `doubted` kinds."""
        rows, totals = self._in_blocks(doubted)
        overlap = _LEAST_OVERLAP
        while len(rows):
            part_of_row = (totals - 1) * math.ceil(overlap * self._bytes / budget) // totals[-1]
            shares = [np.sort(share) for share in np.split(rows, np.flatnonzero(np.diff(part_of_row)) + 1)]
            if overlap >= _MOST_OVERLAP or self._first_ring(shares[0]) <= _FIRST_RING_SHARE * budget:
                return shares
            overlap *= 2
        return []

    def sample(self, budget: int) -> Bools:
        """The nodes of a part to train on: as many references as fit with their first ring."""
        if self._bytes <= budget:
            return np.ones(self._size, np.bool_)
        rows = self._in_blocks(())[0]
        for _ in range(_ATTEMPTS):
            if len(rows) < 2 or (size := self._first_ring(np.sort(rows))) <= budget:
                break
            rows = rows[: math.ceil(len(rows) * _SAMPLE_SHARE * budget / size)]
        return self.core(np.sort(rows), budget)

    def core(self, rows: Ints, budget: int) -> Bools:
        """The nodes of the part for these references. Their contexts and options are in it in any case."""
        order, seeds = self._nearest(rows, _RINGS, budget)
        core = np.zeros(self._size, np.bool_)
        core[order[: max(seeds, np.searchsorted(self._sizes(order), budget))]] = True
        return core

    def _in_blocks(self, doubted: Collection[int]) -> tuple[Ints, Ints]:
        """The rows in doubt, with like options together (MinHash), and a running total of options."""
        rows, blocks, sizes = ([np.zeros(0, np.int64)] for _ in range(3))
        for first, choices, is_sure in self._task.pages():
            in_doubt = np.flatnonzero(
                (~is_sure | np.isin(choices.kinds, list(doubted))) & (choices.sizes > 0)
            )
            some = choices.take(in_doubt)
            rows.append(first + in_doubt)
            sizes.append(some.sizes)
            blocks.append(
                np.minimum.reduceat(scramble(some.options), some.starts[:-1]) if len(in_doubt) else in_doubt
            )
        order = np.argsort(scramble(np.concatenate(blocks)), kind="stable")
        return np.concatenate(rows)[order], np.cumsum(np.concatenate(sizes)[order])

    def _first_ring(self, rows: Ints) -> int:
        return int(self._sizes(self._nearest(rows, 1, 0)[0])[-1])

    def _nearest(self, rows: Ints, rings: int, budget: int) -> tuple[Ints, int]:
        """The nodes in the order in which they join the part, and how many the references name."""
        chances = np.zeros(self._size, np.float32)
        for first, choices, _ in self._task.pages():
            of_part = choices.take(rows[slice(*np.searchsorted(rows, [first, first + len(choices)]))] - first)
            chances[of_part.contexts] = chances[of_part.options] = 1
        order = [np.flatnonzero(chances)]
        is_reached = chances > 0
        for _ in range(rings):
            chances = self._walked(chances)
            ring = np.flatnonzero((chances > 0) & ~is_reached)
            order.append(ring[np.argsort(-chances[ring], kind="stable")])
            is_reached[ring] = True
            # The nodes alone fill the part.
            if graph_bytes(sum(map(len, order)), 0) > budget:
                break
        return np.concatenate(order), len(order[0])

    def _walked(self, chances: Float32s) -> Float32s:
        """After one step along a relationship or an option."""
        leaving = chances / np.maximum(self._degrees, 1).astype(np.float32)
        arriving = np.zeros_like(chances)
        for source, target in self._edges():
            np.add.at(arriving, source, leaving[target])
            np.add.at(arriving, target, leaving[source])
        return arriving

    def _edges(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        yield from ((page.sources, page.targets) for page in self._task.graph.links)
        yield from (
            (choices.contexts[choices.owners], choices.options) for _, choices, _ in self._task.pages()
        )

    def _sizes(self, order: Ints) -> Ints:
        """The bytes of the part once each node has joined it."""
        never = len(order)
        joins = np.full(self._size, never, np.int32)
        joins[order] = np.arange(never)
        present = joins.copy()
        edges = np.zeros(never + 1, np.int64)
        for _, choices, _ in self._task.pages():
            with_context = joins[choices.contexts[choices.owners]]
            np.minimum.at(present, choices.options, with_context)
            np.add.at(edges, with_context, 1)
        for page in self._task.graph.links:
            np.add.at(edges, np.maximum(present[page.sources], present[page.targets]), 1)
        nodes = np.bincount(present, minlength=never + 1)
        return np.cumsum(nodes * graph_bytes(1, 0) + edges * graph_bytes(0, 1))[:never]
