"""A graph on disk, from which parts are cut. In memory it keeps only a few numbers for each node."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Int32s, Ints
from reldc_neo4j.compute.keys import KeyIndex, text_keys
from reldc_neo4j.compute.spool import Spool
from reldc_neo4j.graph.builder import LinkPage, checked_weights, joined_columns
from reldc_neo4j.graph.graph import Graph, NodeTable


class SpooledGraph:
    """It is filled as a `GraphBuilder` is, all nodes first. Nodes are numbered in that order."""

    def __init__(self, type_names: Iterable[str], weight_property: str | None = None) -> None:
        self.type_names = sorted(type_names)
        self._weight_property = weight_property
        self.label_sets: list[tuple[str, ...]] = []
        self.node_count = 0
        self.links = Spool[LinkPage]()
        self._element_ids = Spool[Sequence[str]]()
        self._keys = [np.zeros(0, np.int64)]
        self._runs: list[tuple[int, int]] = []  # for each page of nodes, its labels and its size

    def add_nodes(self, labels: Iterable[str], element_ids: Sequence[str]) -> None:
        if (label_set := tuple(sorted(labels))) not in self.label_sets:
            self.label_sets.append(label_set)
        self._runs.append((self.label_sets.index(label_set), len(element_ids)))
        self._element_ids.append(element_ids)
        self._keys.append(text_keys(element_ids))
        self.node_count += len(element_ids)

    def add_relationships(
        self,
        name: str,
        sources: Sequence[str],
        targets: Sequence[str],
        weights: Sequence[Any] | None = None,
        guessed: Sequence[int] = (),
    ) -> None:
        checked = None if weights is None else checked_weights(name, self._weight_property, weights)
        ends = self.numbers(sources), self.numbers(targets)
        self.links.append(LinkPage.of(self.type_names.index(name), *ends, checked, guessed))

    @cached_property
    def _index(self) -> KeyIndex:
        keys = np.concatenate(self._keys)
        self._keys = []
        return KeyIndex.of(keys)

    @cached_property
    def node_labels(self) -> Int32s:
        labels, sizes = np.array(self._runs, np.int32).reshape(-1, 2).T
        return np.repeat(labels, sizes)

    @cached_property
    def degrees(self) -> Int32s:
        degrees = np.zeros(self.node_count, np.int32)
        for page in self.links:
            np.add.at(degrees, np.append(page.sources, page.targets), np.int32(1))
        return degrees

    def numbers(self, element_ids: Iterable[str]) -> Ints:
        """The number of each node; -1 for one that is not in the graph."""
        return self._index.find(text_keys(element_ids))

    def degrees_of(self, element_ids: Iterable[str]) -> Floats:
        return self.degrees[self.numbers(element_ids)].astype(np.float64)

    def node_pages(self) -> Iterator[tuple[tuple[str, ...], Sequence[str]]]:
        """The labels and the element ids of each."""
        return zip((self.label_sets[labels] for labels, _ in self._runs), self._element_ids, strict=True)

    def bare(self, element_ids: Iterable[str]) -> tuple[Graph, Ints]:
        """Those of the nodes that it has, with no relationship, and their numbers here."""
        distinct = list(dict.fromkeys(element_ids))
        numbers = self.numbers(distinct)
        known = list(compress(distinct, numbers >= 0))
        numbers = numbers[numbers >= 0]
        return self._graph(known, self.node_labels[numbers], []), numbers

    def outline(self) -> Graph:
        """A node for each set of labels, and a relationship wherever two sets have one."""
        count = len(self.label_sets)
        codes = np.zeros(0, np.int64)
        for page in self.links:
            starts, ends = (
                self.node_labels[nodes].astype(np.int64) for nodes in (page.sources, page.targets)
            )
            codes = np.union1d(codes, starts * count + ends)
        links = LinkPage.of(0, *np.divmod(codes, max(count, 1)), None)
        return self._graph([""] * count, np.arange(count, dtype=np.int32), [links])

    def cut(self, nodes: Bools, complete: Bools | None = None) -> Graph:
        """The nodes in their order, with the relationships among them that touch a `complete` one."""
        numbers = np.cumsum(nodes, dtype=np.int32) - 1
        pages = []
        element_ids = list[str]()
        first = 0
        for page in self.links:
            kept = nodes[page.sources] & nodes[page.targets]
            if complete is not None:
                kept &= complete[page.sources] | complete[page.targets]
            inner = page.keeping(kept)
            pages.append(inner._replace(sources=numbers[inner.sources], targets=numbers[inner.targets]))
        for number, (_, size) in enumerate(self._runs):
            if (flags := nodes[first : first + size]).any():
                element_ids += compress(self._element_ids[number], flags.tolist())
            first += size
        return self._graph(element_ids, self.node_labels[nodes], pages)

    def _graph(self, element_ids: list[str], labels: Int32s, pages: list[LinkPage]) -> Graph:
        return Graph(
            element_ids, self.label_sets, labels.astype(np.int64), self.type_names, *joined_columns(pages)
        )


class SpooledTable:
    """Properties of some nodes of a spooled graph."""

    def __init__(self, graph: SpooledGraph, names: Iterable[str], pages: Iterable[NodeTable] = ()) -> None:
        self.names = list(names)
        self._graph = graph
        self._numbers = Spool[Ints]()
        self._tables = Spool[NodeTable]()
        for page in pages:
            self.append(page)

    def append(self, table: NodeTable) -> None:
        """Leaves out the nodes that the graph lacks."""
        numbers = self._graph.numbers(table.element_ids)
        self._numbers.append(numbers[numbers >= 0])
        self._tables.append(
            table if (numbers >= 0).all() else table.take(np.flatnonzero(numbers >= 0).tolist())
        )

    def pages(self) -> Iterator[tuple[Ints, NodeTable]]:
        """Each with its nodes' numbers."""
        return zip(self._numbers, self._tables, strict=True)

    def take(self, nodes: Bools) -> NodeTable:
        """`nodes` has a flag for each node of the graph."""
        wanted = (np.flatnonzero(nodes[numbers]).tolist() for numbers in self._numbers)
        pages = (self._tables[number].take(rows) for number, rows in enumerate(wanted) if rows)
        return NodeTable.joined(self.names, pages)
