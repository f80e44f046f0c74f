"""Collects pages of nodes and relationships into a `Graph`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reldc_neo4j.compute.arrays import Bools, Floats, Int32s, Ints
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph.graph import Graph, look_up, number_values


class LinkPage(NamedTuple):
    """A page of relationships as arrays."""

    sources: Int32s
    targets: Int32s
    types: Int32s
    weights: Floats
    guessed: Bools

    @classmethod
    def of(
        cls,
        type_number: int,
        sources: Ints,
        targets: Ints,
        weights: Floats | None,
        guessed: Sequence[int] = (),
    ) -> "LinkPage":
        """Leaves out those with the end -1. `guessed` holds places in the page."""
        count = len(sources)
        page = cls(
            sources.astype(np.int32),
            targets.astype(np.int32),
            np.full(count, type_number, np.int32),
            np.ones(count) if weights is None else weights,
            np.isin(np.arange(count), guessed),
        )
        return page.keeping((sources >= 0) & (targets >= 0))

    def keeping(self, links: Bools) -> "LinkPage":
        return LinkPage._make(column[links] for column in self)


def joined_columns(pages: Iterable[LinkPage]) -> Iterator[NDArray[Any]]:
    """In the order and with the types that a `Graph` takes."""
    nothing = np.zeros(0, np.int64)
    return map(
        np.concatenate, zip((nothing, nothing, nothing, np.zeros(0), nothing > 0), *pages, strict=True)
    )


def checked_weights(type_name: str, weight_property: str | None, weights: Sequence[Any]) -> Floats:
    for weight in weights:
        if weight is not None and (type(weight) not in (int, float) or not 0 <= weight <= 1):
            raise DataError(
                f"A {type_name} relationship has {weight_property} = {weight!r}."
                " A weight must be a number in [0, 1]. Mend it, or remove 'weight' from [graph]."
            )
    return np.array([1.0 if weight is None else weight for weight in weights], np.float64)


class GraphBuilder:
    def __init__(self, type_names: Iterable[str], weight_property: str | None = None) -> None:
        self.type_names = sorted(type_names)
        self.element_ids: list[str] = []
        self._weight_property = weight_property
        self._numbers: dict[str, int] = {}
        self._label_runs: list[tuple[tuple[str, ...], int]] = []
        self._pages: list[LinkPage] = []

    def add_nodes(self, labels: Iterable[str], element_ids: Sequence[str]) -> None:
        first = len(self.element_ids)
        self._numbers.update(zip(element_ids, range(first, first + len(element_ids)), strict=True))
        self.element_ids += element_ids
        self._label_runs.append((tuple(sorted(labels)), len(element_ids)))

    def add_relationships(
        self,
        name: str,
        sources: Sequence[str],
        targets: Sequence[str],
        weights: Sequence[Any] | None = None,
        guessed: Sequence[int] = (),
    ) -> None:
        """Leaves out those that touch an unknown node. `guessed` holds places in the page."""
        checked = None if weights is None else checked_weights(name, self._weight_property, weights)
        ends = look_up(self._numbers, sources), look_up(self._numbers, targets)
        self._pages.append(LinkPage.of(self.type_names.index(name), *ends, checked, guessed))

    def add_border(
        self, name: str, outgoing: bool, element_ids: Sequence[str], weights: Sequence[Any], counts: Ints
    ) -> None:
        """Relationships that leave a subgraph. Each ends at a nameless leaf: it adds degree, and no path."""
        inside = np.repeat(look_up(self._numbers, element_ids), counts)
        leaves = len(self.element_ids) + np.arange(len(inside))
        self.element_ids += [""] * len(leaves)
        self._label_runs.append(((), len(leaves)))
        ends = (inside, leaves) if outgoing else (leaves, inside)
        checked = np.repeat(checked_weights(name, self._weight_property, weights), counts)
        self._pages.append(LinkPage.of(self.type_names.index(name), *ends, checked))

    def build(self) -> Graph:
        label_sets, runs = number_values([labels for labels, _ in self._label_runs])
        node_labels = np.repeat(runs, np.array([size for _, size in self._label_runs], np.int64))
        return Graph(self.element_ids, label_sets, node_labels, self.type_names, *joined_columns(self._pages))


def graph_of(nodes: Iterable[tuple[str, tuple[str, ...]]], links: Iterable[tuple[str, str, str]]) -> Graph:
    """From each node's id and labels, and each relationship's start, type and end."""
    by_labels = defaultdict(list)
    by_type = defaultdict(list)
    for node, labels in nodes:
        by_labels[labels].append(node)
    for start, name, end in links:
        by_type[name].append((start, end))
    builder = GraphBuilder(by_type)
    for labels, element_ids in by_labels.items():
        builder.add_nodes(labels, element_ids)
    for name, ends in by_type.items():
        builder.add_relationships(name, *zip(*ends, strict=True))
    return builder.build()
