"""The user's nodes and the relationships that count as evidence."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, repeat
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Bools, Floats, Ints


class Adjacency(NamedTuple):
    """Undirected neighbours as compressed sparse rows, which kernels can take.

    Node `v` has the neighbours `starts[v]:starts[v + 1]`, each once.
    """

    starts: Ints
    neighbours: Ints
    weights: Floats

    def matrix(self) -> sparse.csr_array:
        count = len(self.starts) - 1
        return sparse.csr_array((self.weights, self.neighbours, self.starts), shape=(count, count))


def undirected(sources: Ints, targets: Ints, weights: Floats, node_count: int) -> Adjacency:
    """Parallel edges become one with the sum of their weights. Loops and edges of weight 0 are dropped."""
    kept = (sources != targets) & (weights > 0)
    one_way = sparse.csr_array((weights[kept], (sources[kept], targets[kept])), shape=(node_count,) * 2)
    both = sparse.csr_array(one_way + one_way.T)
    return Adjacency(
        both.indptr.astype(np.int64), both.indices.astype(np.int64), both.data.astype(np.float64)
    )


@dataclass(frozen=True)
class NodeTable:
    """Some nodes, and a column for each property that was asked for. A missing value is None."""

    element_ids: list[str]
    columns: dict[str, list[Any]]

    @classmethod
    def joined(cls, names: Iterable[str], pages: Iterable["NodeTable"]) -> "NodeTable":
        table = cls([], {name: [] for name in names})
        for page in pages:
            table.element_ids.extend(page.element_ids)
            for name, column in table.columns.items():
                column += page.columns[name]
        return table

    def __len__(self) -> int:
        return len(self.element_ids)

    def with_columns(self, names: Iterable[str]) -> "NodeTable":
        return NodeTable(self.element_ids, {name: self.columns[name] for name in names})

    def take(self, rows: Sequence[int]) -> "NodeTable":
        columns = {name: [column[row] for row in rows] for name, column in self.columns.items()}
        return NodeTable([self.element_ids[row] for row in rows], columns)


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes are numbered from 0. Relationship `i` runs from `sources[i]` to `targets[i]`."""

    element_ids: Sequence[str]
    label_sets: Sequence[tuple[str, ...]]
    node_labels: Ints  # index into `label_sets`
    type_names: Sequence[str]
    sources: Ints
    targets: Ints
    types: Ints  # index into `type_names`
    weights: Floats
    guessed: Bools  # made by `apply` and confirmed by nobody, so no training data

    @property
    def node_count(self) -> int:
        return len(self.node_labels)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {element_id: number for number, element_id in enumerate(self.element_ids)}

    def numbers(self, element_ids: Iterable[str]) -> Ints:
        """The number of each node; -1 for one that is not in the graph."""
        wanted = list(element_ids)
        return look_up(self._numbers if wanted else {}, wanted)  # no ids spare a large graph its index

    def has_label(self, label: str) -> Bools:
        return np.array([label in labels for labels in self.label_sets], np.bool_)[self.node_labels]

    def has_type(self, name: str) -> Bools:
        return np.array([known == name for known in self.type_names], np.bool_)[self.types]

    def keeping(self, relationships: Bools) -> "Graph":
        """The same nodes with only the given relationships."""
        return replace(
            self,
            sources=self.sources[relationships],
            targets=self.targets[relationships],
            types=self.types[relationships],
            weights=self.weights[relationships],
            guessed=self.guessed[relationships],
        )

    def within(self, radius: int, seeds: Ints) -> "Graph":
        """The nodes that near to a seed, and the relationships among them. A seed of -1 is ignored."""
        reached = np.zeros(self.node_count, np.bool_)
        reached[seeds[seeds >= 0]] = True
        for _ in range(radius):
            touching = reached[self.sources] | reached[self.targets]
            reached[self.sources[touching]] = reached[self.targets[touching]] = True
        if reached.all():
            return self
        inner = self.keeping(reached[self.sources] & reached[self.targets])
        numbers = np.cumsum(reached) - 1
        return replace(
            inner,
            element_ids=list(compress(self.element_ids, reached.tolist())),
            node_labels=self.node_labels[reached],
            sources=numbers[inner.sources],
            targets=numbers[inner.targets],
        )

    def including(self, label: str, element_ids: Iterable[str]) -> "Graph":
        """With those of the nodes that it lacks, which get the label and no relationship."""
        if not (missing := [node for node in element_ids if node not in self._numbers]):
            return self
        label_sets = list(dict.fromkeys([*self.label_sets, (label,)]))
        node_labels = np.append(self.node_labels, np.full(len(missing), label_sets.index((label,))))
        return replace(
            self, element_ids=[*self.element_ids, *missing], label_sets=label_sets, node_labels=node_labels
        )

    def adding(self, name: str, sources: Ints, targets: Ints) -> "Graph":
        """With further relationships of weight 1, after the present ones."""
        names = list(self.type_names) + [name] * (name not in self.type_names)
        return replace(
            self,
            type_names=names,
            sources=np.append(self.sources, sources),
            targets=np.append(self.targets, targets),
            types=np.append(self.types, np.full(len(sources), names.index(name))),
            weights=np.append(self.weights, np.ones(len(sources))),
            guessed=np.append(self.guessed, np.zeros(len(sources), np.bool_)),
        )


@dataclass(frozen=True)
class NodeValues:
    """One node's labels, and some of its properties; None for a missing one."""

    labels: list[str]
    values: dict[str, Any]

    def has_any(self, labels: Iterable[str]) -> bool:
        return any(label in self.labels for label in labels)


def look_up(numbers: Mapping[str, int], element_ids: Sequence[str]) -> Ints:
    """-1 for an unknown node."""
    return np.fromiter(map(numbers.get, element_ids, repeat(-1)), np.int64, len(element_ids))


def number_values(values: Sequence[Any]) -> tuple[list[Any], Ints]:
    """The distinct values in sorted order, which no row order changes, and each value's place in it."""
    distinct = sorted(set(values))
    places = {value: place for place, value in enumerate(distinct)}
    return distinct, np.array([places[value] for value in values], np.int64)
