"""All that the evidence knows of the graph as a whole, such as how common each word is.

A run on the whole graph notes these numbers. A run on a few nodes recalls them, and so weighs alike.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.keys import KeyIndex

T = TypeVar("T")


class NotedStatistics(NamedTuple):
    facts: dict[str, Any]
    spaces: dict[str, KeyIndex]


class Statistics:
    """Of one rule. A *space* is a numbering, such as that of the words, in which each number has a key."""

    is_whole = True

    def __init__(self) -> None:
        self._facts: dict[str, Any] = {}
        self._spaces: dict[str, Callable[[], Ints]] = {}
        self._keys: dict[str, Ints] = {}

    def declare(self, space: str, keys: Callable[[], Ints]) -> None:
        self._spaces[space] = keys

    def keys(self, space: str) -> Ints:
        if space not in self._keys:
            self._keys[space] = self._spaces[space]()
        return self._keys[space]

    def fact(self, name: str, compute: Callable[[], T]) -> T:
        """It must be an array, or suit JSON."""
        found = self._facts[name] = compute()
        return found

    def total(self, name: str, own: int | np.integer) -> int:
        return self.fact(name, lambda: int(own))

    def counts(self, name: str, space: str, own: np.ndarray) -> np.ndarray:
        """`own` counts, for each number of the space, among the nodes at hand."""
        return self.fact(name, lambda: own)

    def noted(self) -> NotedStatistics:
        return NotedStatistics(self._facts, {space: KeyIndex.of(self.keys(space)) for space in self._spaces})


class RecalledStatistics(Statistics):
    """Where the nodes at hand give a higher count, that holds.

    All holders of a rare value are at hand, as they are each other's candidates. For a common value, a few
    new holders make no difference.
    """

    is_whole = False

    def __init__(self, noted: NotedStatistics) -> None:
        super().__init__()
        self._noted, self._numbers = noted, dict[str, Ints]()

    def fact(self, name: str, compute: Callable[[], T]) -> T:
        return cast(T, self._noted.facts[name]) if name in self._noted.facts else compute()

    def total(self, name: str, own: int | np.integer) -> int:
        return max(super().total(name, own), int(own))

    def counts(self, name: str, space: str, own: np.ndarray) -> np.ndarray:
        if name not in self._noted.facts:
            return own
        numbers, counts = self.numbers(space), own.copy()
        known = np.flatnonzero(numbers >= 0)
        counts[known] = np.maximum(own[known], self._noted.facts[name][numbers[known]])
        return counts

    def numbers(self, space: str) -> Ints:
        """For each number here, the one that it had in the whole graph, or -1."""
        if space not in self._numbers:
            self._numbers[space] = self._noted.spaces[space].find(self.keys(space))
        return self._numbers[space]
