"""All that the evidence knows of the graph as a whole, such as how common each word is.

A run on the whole graph notes these numbers. A run on a few nodes recalls them, and a part adds the counts of
the other parts to its own, so that all three weigh alike.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self, TypeVar, cast

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints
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
        self._keys.pop(space, None)

    def keys(self, space: str) -> Ints:
        if space not in self._keys:
            self._keys[space] = self._spaces[space]()
        return self._keys[space]

    def fact(self, name: str, compute: Callable[[], T]) -> T:
        """It must be an array, or suit JSON."""
        value = self._facts[name] = compute()
        return value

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
        self._noted = noted
        self._numbers: dict[str, Ints] = {}

    def fact(self, name: str, compute: Callable[[], T]) -> T:
        return cast(T, self._noted.facts[name]) if name in self._noted.facts else compute()

    def total(self, name: str, own: int | np.integer) -> int:
        return max(super().total(name, own), int(own))

    def counts(self, name: str, space: str, own: np.ndarray) -> np.ndarray:
        if name not in self._noted.facts:
            return own
        numbers = self.numbers(space)
        counts = own.copy()
        known = np.flatnonzero(numbers >= 0)
        counts[known] = np.maximum(own[known], self._noted.facts[name][numbers[known]])
        return counts

    def numbers(self, space: str) -> Ints:
        """For each number here, the one that it had in the whole graph, or -1."""
        if space not in self._numbers:
            self._numbers[space] = self._noted.spaces[space].find(self.keys(space))
        return self._numbers[space]


class KeyedCounts(NamedTuple):
    keys: Ints  # ascending
    counts: Floats
    is_shared: Bools  # several parts have counted the key

    @classmethod
    def of(cls, keys: Ints, counts: np.ndarray) -> Self:
        """Of one part. The counts of equal keys add up."""
        counted = np.flatnonzero(counts)
        distinct, numbers = np.unique(keys[counted], return_inverse=True)
        return cls(distinct, _sums(numbers, counts[counted]), np.zeros(len(distinct), np.bool_))

    def plus(self, other: "KeyedCounts") -> "KeyedCounts":
        keys, numbers = np.unique(np.append(self.keys, other.keys), return_inverse=True)
        counts = _sums(numbers, np.append(self.counts, other.counts))
        parts = _sums(numbers, 1 + np.append(self.is_shared, other.is_shared))
        return KeyedCounts(keys, counts, parts > 1)

    def only_shared(self) -> "KeyedCounts":
        return KeyedCounts._make(column[self.is_shared] for column in self)

    def find(self, keys: Ints) -> Floats:
        """Zero for a key that was not counted."""
        places = KeyIndex(self.keys, np.arange(len(self.keys))).find(keys)
        return np.append(self.counts, 0)[places]


def _sums(numbers: Ints, amounts: np.ndarray) -> Floats:
    return np.asarray(np.bincount(numbers, amounts), np.float64)


@dataclass
class GraphCounts:
    """Of one rule before any merge, summed over some parts of the graph. Both are by name."""

    totals: Counter[str] = field(default_factory=Counter)
    by_key: dict[str, KeyedCounts] = field(default_factory=dict)

    def add(self, part: Self) -> None:
        self.totals.update(part.totals)
        for name, counts in part.by_key.items():
            self.by_key[name] = self.by_key[name].plus(counts) if name in self.by_key else counts

    def forget_unshared(self) -> None:
        """Most keys occur in one part alone, which counts them itself."""
        self.by_key = {name: counts.only_shared() for name, counts in self.by_key.items()}


class PartStatistics(Statistics):
    """Adds what the other parts have counted.

    They counted before any merge. As merges lower a count here, theirs is taken to fall by the same share.
    """

    def __init__(self, whole: GraphCounts) -> None:
        super().__init__()
        self._whole = whole
        self._first_totals: dict[str, int] = {}
        self._first_counts: dict[str, tuple[str, np.ndarray]] = {}  # with the space
        self._elsewhere: dict[str, Floats] = {}

    def total(self, name: str, own: int | np.integer) -> int:
        first = self._first_totals.setdefault(name, int(own))
        elsewhere = max(self._whole.totals[name] - first, 0)
        return super().total(name, int(own + elsewhere * _share_left(own, first)))

    def counts(self, name: str, space: str, own: np.ndarray) -> np.ndarray:
        _, first = self._first_counts.setdefault(name, (space, own))
        if name not in self._elsewhere:
            self._elsewhere[name] = self._counts_elsewhere(name, space, first)
        elsewhere = np.round(self._elsewhere[name] * _share_left(own.sum(), first.sum()))
        return super().counts(name, space, np.asarray(own + elsewhere, own.dtype))

    def _counts_elsewhere(self, name: str, space: str, first: np.ndarray) -> Floats:
        if name not in self._whole.by_key:
            return np.zeros(1)
        keys = self.keys(space)
        here = KeyedCounts.of(keys, first).find(keys)
        return np.asarray(np.maximum(self._whole.by_key[name].find(keys) - here, 0))

    def own_counts(self) -> GraphCounts:
        by_key = {
            name: KeyedCounts.of(self.keys(space), counts)
            for name, (space, counts) in self._first_counts.items()
        }
        return GraphCounts(Counter(self._first_totals), by_key)


class SubsetStatistics(PartStatistics):
    """For some of the nodes of a run that has not merged yet. They keep its numbering of all spaces."""

    def __init__(self, whole: Statistics) -> None:
        self._whole_facts = dict(whole._facts)
        totals = {name: fact for name, fact in self._whole_facts.items() if isinstance(fact, int)}
        super().__init__(GraphCounts(Counter(totals)))

    def _counts_elsewhere(self, name: str, space: str, first: np.ndarray) -> Floats:
        return np.asarray(np.maximum(self._whole_facts[name] - first, 0), np.float64)


def _share_left(now: float | np.number, first: float | np.number) -> float:
    return float(now) / float(first) if first else 1.0
