"""The candidate subgraph of some choices: every node within a radius, with all its edges and choices."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.memory import graph_bytes
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.builder import GraphBuilder
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.references.parts.source import GraphSource, Labels, RelationshipPage
from reldc_neo4j.references.parts.table import ChoiceTable


class TooLarge(Exception):
    def __init__(self, least: int) -> None:
        self.least = least  # bytes


@dataclass(frozen=True, eq=False)
class Subgraph:
    graph: Graph  # without element ids
    choices: Choices
    rows: Ints  # of `choices` in the table, rising
    size: int  # bytes


def fetch_subgraph(
    source: GraphSource, table: ChoiceTable, rows: Ints, radius: int, weight: str | None, most: int | None
) -> Subgraph:
    """Raises `TooLarge` as soon as it is clear that the subgraph needs more than `most` bytes."""
    growth = _Growth(table, radius, weight, most)
    # The table's nodes that join at each distance. Passing an open choice takes two edges.
    due: list[list[Ints]] = [[table.ends_of(rows)], *([] for _ in range(radius + 2))]
    for distance in range(radius + 1):
        for nodes in due[distance]:
            growth.add_table_nodes(nodes, distance)
        frontier = growth.rings[distance]
        known = np.array([table.numbers[node] for node in frontier if node in table.numbers], np.int64)
        made = table.made_at(known)
        offering = table.offering(known)
        growth.add_choices(np.append(made, offering))
        for edges, sure in ((1, True), (2, False)):
            here, there = (some[(table.choices.sizes[some] == 1) == sure] for some in (made, offering))
            due[distance + edges] += [table.choices.take(here).options, table.choices.contexts[there]]
        # Each relationship is seen from both ends at most.
        growth.check(source.degree(frontier) // 2)
        for links in source.around(frontier):
            growth.add_links(frontier, links, distance)
    return growth.finish()


class _Growth:
    def __init__(self, table: ChoiceTable, radius: int, weight: str | None, most: int | None) -> None:
        self._table = table
        self._radius = radius
        self._most = most
        self._builder = GraphBuilder({*table.outline.types, *(name for _, name, _ in table.steps)}, weight)
        self._distances: dict[str, int] = {}
        self._included = np.zeros(len(table.choices), np.bool_)
        self._edges = 0
        self.rings: list[list[str]] = [[] for _ in range(radius + 2)]

    def check(self, more_edges: int = 0) -> int:
        size = graph_bytes(len(self._distances), self._edges + more_edges)
        if self._most is not None and size > self._most:
            raise TooLarge(size)
        return size

    def add_table_nodes(self, nodes: Ints, distance: int) -> None:
        table = self._table
        nodes = np.unique(nodes)
        for labels in np.unique(table.node_labels[nodes]).tolist():
            alike = nodes[table.node_labels[nodes] == labels].tolist()
            self._add_nodes(table.label_sets[labels], (table.element_ids[node] for node in alike), distance)

    def add_choices(self, rows: Ints) -> None:
        new = np.unique(rows[~self._included[rows]])
        self._included[new] = True
        self._edges += int(self._table.choices.sizes[new].sum())

    def add_links(self, frontier: list[str], links: RelationshipPage, distance: int) -> None:
        self._add_nodes(links.labels, links.others, distance + 1)
        inner = [frontier[place] for place in links.places]
        others = links.others
        weights = links.weights
        if links.outgoing:
            self._builder.add_relationships(links.type, inner, others, weights)
        elif distance == self._radius:
            # The others are added from their sources, which are within the radius too.
            outer = [self._distances[other] > distance for other in others]
            inner = list(compress(inner, outer))
            others = list(compress(others, outer))
            self._builder.add_relationships(
                links.type, others, inner, None if weights is None else list(compress(weights, outer))
            )
        else:
            return
        self._edges += len(inner)
        self.check()

    def finish(self) -> Subgraph:
        table = self._table
        rows = np.flatnonzero(self._included)
        ends = table.ends_of(rows)
        self.add_table_nodes(ends, self._radius + 1)
        size = self.check()
        # Apart from all else lies one example of each label and step, so that patterns and learned types
        # steer the search as they do in the whole graph.
        for label in table.outline.labels:
            self._builder.add_nodes([label], [])
        for number, (source, name, target) in enumerate(table.steps):
            self._builder.add_nodes(source, [f"\0from {number}"])
            self._builder.add_nodes(target, [f"\0to {number}"])
            self._builder.add_relationships(name, [f"\0from {number}"], [f"\0to {number}"])
        graph = self._builder.build()
        choices = table.choices.take(rows)
        numbers = graph.numbers(table.element_ids[node] for node in ends.tolist())
        contexts, options = (
            numbers[np.searchsorted(ends, nodes)] for nodes in (choices.contexts, choices.options)
        )
        return Subgraph(
            replace(graph, element_ids=()), replace(choices, contexts=contexts, options=options), rows, size
        )

    def _add_nodes(self, labels: Labels, element_ids: Iterable[str], distance: int) -> None:
        new = [node for node in dict.fromkeys(element_ids) if node not in self._distances]
        self._distances.update(dict.fromkeys(new, distance))
        self.rings[distance] += new
        self._builder.add_nodes(labels, new)
