"""The rules' nodes of a spooled graph: their parts, and the graph around each part."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Ints
from reldc_neo4j.compute.spool import Spool
from reldc_neo4j.config import DuplicateRule
from reldc_neo4j.duplicates.auto.channels import HUB_DEGREE
from reldc_neo4j.duplicates.auto.fields import NAMING_KINDS
from reldc_neo4j.duplicates.columns import compared_columns, first_of_kinds
from reldc_neo4j.duplicates.parts.blocking_keys import HeldKeys, SeenTexts, blocking_keys
from reldc_neo4j.duplicates.parts.partitioning import partition
from reldc_neo4j.duplicates.parts.sizes import node_bytes, part_capacity
from reldc_neo4j.duplicates.problem import Guests, PartContext, Problem, RuleNodes
from reldc_neo4j.engine.statistics import GraphCounts
from reldc_neo4j.graph import Graph, NodeTable
from reldc_neo4j.graph.spooled import SpooledGraph


class GraphPart(NamedTuple):
    """With a value for each node of its graph."""

    graph: Graph
    is_own: Bools  # it is clustered here
    is_neighbour: Bools  # of such a node
    names: Ints  # a key that namesakes share; 0 for a node without a name or a rule


class SpooledNodes:
    def __init__(self, graph: SpooledGraph) -> None:
        self.graph = graph
        self._seen = SeenTexts(graph.node_count)
        self._equal = Spool[HeldKeys]()
        self._strong = Spool[HeldKeys]()
        self._weak = Spool[HeldKeys]()
        self._sizes = np.zeros(graph.node_count, np.int64)
        self._names = np.zeros(graph.node_count, np.int64)

    def add(self, name: str, rule: DuplicateRule, table: NodeTable) -> None:
        """A page of one rule's nodes."""
        numbers = self.graph.numbers(table.element_ids)
        nodes = RuleNodes(name, rule, numbers, table.columns).take(np.flatnonzero(numbers >= 0))
        keys = blocking_keys(nodes, self._seen)
        self._equal.append(keys.equal)
        self._strong.append(keys.strong)
        self._weak.append(keys.weak)
        self._names[nodes.nodes] = keys.names
        self._sizes[nodes.nodes] += node_bytes(table, self.graph.degrees[numbers])[numbers >= 0]

    def partition(self, budget: int, judged: Iterable[str]) -> Ints:
        """The part of each node of the graph. The `judged` nodes are in the first, which learns from them."""
        self._seen = SeenTexts(0)  # the parts need its memory
        if not self._sizes.any():
            return np.full(self.graph.node_count, -1)
        together = np.unique(self.graph.numbers(judged))
        together = together[(together >= 0) & (self._sizes[together] > 0)]
        capacity = part_capacity(budget, float(self._sizes[self._sizes > 0].mean()))
        return partition(self._sizes, together, [self._equal, self._strong], self._weak, capacity)

    def around(self, is_own: Bools) -> GraphPart:
        """The graph within two steps of these nodes, but not beyond a hub."""
        neighbours = self._neighbours(is_own)
        complete = is_own | (neighbours & (self.graph.degrees <= HUB_DEGREE))
        nodes = is_own | self._neighbours(complete)
        return GraphPart(
            self.graph.cut(nodes, complete), is_own[nodes], neighbours[nodes], self._names[nodes]
        )

    def _neighbours(self, nodes: Bools) -> Bools:
        reached = np.zeros_like(nodes)
        for page in self.graph.links:
            reached[page.sources[nodes[page.targets]]] = reached[page.targets[nodes[page.sources]]] = True
        return reached


def guests_of(part: GraphPart, rule: DuplicateRule) -> Bools:
    return np.asarray(
        np.any([part.graph.has_label(label) for label in rule.all_labels], axis=0) & ~part.is_own
    )


def with_guests(
    problem: Problem, part: GraphPart, neighbours: Mapping[str, NodeTable], counts: Mapping[str, GraphCounts]
) -> Problem:
    """Tells a part's problem of the nodes that other parts cluster, and of what those have counted.

    `neighbours` holds, by rule, the guests that are next to one of the part's own nodes.
    """
    numbers = problem.graph.numbers(part.graph.element_ids)
    guests = {}
    for ruled in problem.rules:
        is_guest = guests_of(part, ruled.rule)
        table = neighbours[ruled.name]
        order = np.argsort(numbers[is_guest])
        nodes = numbers[is_guest][order]
        names = part.names[is_guest][order]
        _, firsts, of_node = np.unique(names, return_index=True, return_inverse=True)
        named = RuleNodes(ruled.name, ruled.rule, problem.graph.numbers(table.element_ids), table.columns)
        columns = compared_columns(named) if len(named) else []
        column = first_of_kinds(columns, NAMING_KINDS) if columns else None
        guests[ruled.name] = Guests(
            nodes,
            np.where(names == 0, nodes, nodes[firsts][of_node]),
            named.nodes if column else nodes[:0],
            column.kind if column else "text",
            column.values if column else [],
        )
    # A node under a rule counts as its name, and any other as itself.
    item_keys = problem.node_keys.copy()
    is_named = part.names != 0
    item_keys[numbers[is_named]] = part.names[is_named]
    return replace(problem, guests=guests, part=PartContext(item_keys, counts))
