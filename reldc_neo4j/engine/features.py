"""Features: small named functions of a batch of pairs and of the graph's statistics.

A model's file lists the names of its inputs, so a model that was fitted to other features is refused.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from reldc_neo4j.compute.arrays import Float32s

Pairs = TypeVar("Pairs")
GraphStatistics = TypeVar("GraphStatistics")
Function = TypeVar("Function", bound=Callable[..., Any])


class _Definition(NamedTuple):
    names: list[str]
    columns: Callable[[Any, Any], Iterable[ArrayLike]]


class FeatureFamily(Generic[Pairs, GraphStatistics]):
    """The features of one sort of evidence, in the order in which they are defined.

    A feature is named after its function. It returns a number for each pair, or one number for them all.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.names: list[str] = []
        self._definitions: list[_Definition] = []

    def feature(self, function: Function) -> Function:
        self._define(function, [function.__name__], lambda *arguments: [function(*arguments)])
        return function

    def several(self, *variants: str) -> Callable[[Function], Function]:
        """For a function that returns one column for each of the variants."""

        def register(function: Function) -> Function:
            self._define(function, [f"{function.__name__}: {variant}" for variant in variants], function)
            return function

        return register

    def of_each_side(self, function: Function) -> Function:
        """For a function that returns [pair, side]. It gives the lower and the higher of the two sides."""
        names = [f"{function.__name__}: lower", f"{function.__name__}: higher"]
        self._define(function, names, lambda *arguments: low_and_high(*function(*arguments).T))
        return function

    def table(self, count: int, pairs: Pairs, statistics: GraphStatistics) -> Float32s:
        """[pair, feature]. Each feature lies in one piece of memory."""
        table = np.empty((len(self.names), count), np.float32)
        columns = (column for defined in self._definitions for column in defined.columns(pairs, statistics))
        for place, column in zip(range(len(self.names)), columns, strict=True):
            table[place] = column
        return table.T

    def _define(
        self, function: Function, names: list[str], columns: Callable[[Any, Any], Iterable[ArrayLike]]
    ) -> None:
        if not set(names).isdisjoint(self.names):
            raise ValueError(f"The family {self.name} has two features that are called {function.__name__}.")
        self.names += names
        self._definitions.append(_Definition(names, columns))


def feature_mismatch(stored: Mapping[str, Sequence[str]], present: Mapping[str, Sequence[str]]) -> str | None:
    """How the features that a model lists differ from today's, as a clause. Both are by family."""
    for family in {**present, **stored}:
        listed = list(stored.get(family, ()))
        expected = list(present.get(family, ()))
        if missing := [name for name in expected if name not in listed]:
            return f"it lacks the {family} feature '{missing[0]}'"
        if unknown := [name for name in listed if name not in expected]:
            return f"it has the unknown {family} feature '{unknown[0]}'"
        if listed != expected:
            return f"its {family} features are in another order"
    return None


def low_and_high(one: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A measure of each side, in a form that does not depend on which side is first."""
    return np.minimum(one, other), np.maximum(one, other)


def log_count(counts: ArrayLike, most: int = 1000) -> np.ndarray:
    """Capped, so that a graph far larger than those of the training gives no unseen input."""
    return np.asarray(np.log1p(np.minimum(counts, most), dtype=np.float32) / 3)
