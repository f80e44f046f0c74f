"""The sums over a whole graph that features rest on.

A run computes them and forgets them. They can also be recorded, and then added to those of a few new
references. So these are weighed as if they were part of the graph, by the same code.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints, scramble
from reldc_neo4j.compute.keys import KeyIndex

T = TypeVar("T")


class Tallies:
    """Computes each sum plainly. The names matter only to the subclasses, which record and recall sums."""

    def under(self, prefix: object) -> "Tallies":
        """A view whose names have this prefix."""
        return self

    def by_node(self, name: str, nodes: Ints, values: np.ndarray | None, size: int) -> np.ndarray:
        """For each of `size` nodes, the sum of its values, or their number."""
        return np.bincount(nodes, values, size)

    def by_key(self, name: str, keys: Ints, values: Floats | None) -> np.ndarray:
        """For each item, the sum over all with its key."""
        numbers = np.unique(keys, return_inverse=True)[1]
        return np.bincount(numbers, values)[numbers]

    def total(self, name: str, value: float) -> float:
        return value

    def of_nodes(self, name: str, compute: Callable[[], Floats], of_new: Callable[[Floats], float]) -> Floats:
        """A number for each node that new references do not change. `of_new` gives that of a new node."""
        return compute()

    def fact(self, name: str, compute: Callable[[], T]) -> T:
        """A value of the whole graph that new references do not change."""
        return compute()

    def pair_keys(self, keys: Ints, nodes: Ints) -> Ints:
        return scramble(keys) + nodes


PLAIN = Tallies()


class RecordedTallies(Tallies):
    """Keeps every sum in `records`. A name that is used again keeps its last sum."""

    def __init__(self, records: dict[str, Any], prefix: str = "") -> None:
        self.records = records
        self._prefix = prefix

    def under(self, prefix: object) -> Tallies:
        return RecordedTallies(self.records, f"{self._prefix}{prefix}/")

    def _noted(self, name: str, value: T) -> T:
        self.records[self._prefix + name] = value
        return value

    def by_node(self, name: str, nodes: Ints, values: np.ndarray | None, size: int) -> np.ndarray:
        return self._noted(name, super().by_node(name, nodes, values, size))

    def by_key(self, name: str, keys: Ints, values: Floats | None) -> np.ndarray:
        distinct, numbers = np.unique(keys, return_inverse=True)
        index = KeyIndex(distinct, np.arange(len(distinct)))
        return self._noted(name, (index, np.append(np.bincount(numbers, values), 0)))[1][numbers]

    def total(self, name: str, value: float) -> float:
        return self._noted(name, value)

    def of_nodes(self, name: str, compute: Callable[[], Floats], of_new: Callable[[Floats], float]) -> Floats:
        values = compute()
        return self._noted(name, (values, of_new(values)))[0]

    def fact(self, name: str, compute: Callable[[], T]) -> T:
        return self._noted(name, compute())


class AddedTallies(Tallies):
    """Adds the recorded sums to those of a small graph of new references and relationships."""

    def __init__(self, records: dict[str, Any], numbers: Ints, prefix: str = "") -> None:
        """`numbers` holds each node's number in the recorded graph, or -1."""
        self._records = records
        self._numbers = numbers
        self._prefix = prefix

    def under(self, prefix: object) -> Tallies:
        return AddedTallies(self._records, self._numbers, f"{self._prefix}{prefix}/")

    def by_node(self, name: str, nodes: Ints, values: np.ndarray | None, size: int) -> np.ndarray:
        sums = super().by_node(name, nodes, values, size)
        recorded = self._records.get(self._prefix + name)
        return sums if recorded is None else sums + recorded[self._numbers] * (self._numbers >= 0)

    def by_key(self, name: str, keys: Ints, values: Floats | None) -> np.ndarray:
        index, sums = self._records[self._prefix + name]
        return np.asarray(super().by_key(name, keys, values) + sums[index.find(keys)])

    def total(self, name: str, value: float) -> float:
        return float(value + self._records[self._prefix + name])

    def of_nodes(self, name: str, compute: Callable[[], Floats], of_new: Callable[[Floats], float]) -> Floats:
        values, new = self._records[self._prefix + name]
        return np.asarray(np.where(self._numbers >= 0, values[self._numbers], new), np.float64)

    def fact(self, name: str, compute: Callable[[], T]) -> T:
        recorded: T = self._records[self._prefix + name]
        return recorded

    def pair_keys(self, keys: Ints, nodes: Ints) -> Ints:
        return super().pair_keys(keys, np.where(self._numbers[nodes] >= 0, self._numbers[nodes], -1 - nodes))
