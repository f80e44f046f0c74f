"""The rules' nodes of a spooled graph: their parts, and the graph around each part."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Ints
from reldc_neo4j.compute.spool import Spool
from reldc_neo4j.config import DuplicateRule
from reldc_neo4j.duplicates.auto.channels import HUB_DEGREE
from reldc_neo4j.duplicates.parts.blocking_keys import HeldKeys, SeenTexts, blocking_keys
from reldc_neo4j.duplicates.parts.partitioning import partition
from reldc_neo4j.duplicates.parts.sizes import node_bytes, part_capacity
from reldc_neo4j.duplicates.problem import RuleNodes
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
        self.graph, self._seen = graph, SeenTexts(graph.node_count)
        self._equal, self._strong, self._weak = (Spool[HeldKeys]() for _ in range(3))
        self._sizes, self._names = (np.zeros(graph.node_count, np.int64) for _ in range(2))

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

    def around(self, own: Bools) -> GraphPart:
        """Two steps far, but not beyond a hub."""
        neighbours = self._neighbours(own)
        complete = own | (neighbours & (self.graph.degrees <= HUB_DEGREE))
        nodes = own | self._neighbours(complete)
        return GraphPart(self.graph.cut(nodes, complete), own[nodes], neighbours[nodes], self._names[nodes])

    def _neighbours(self, nodes: Bools) -> Bools:
        reached = np.zeros_like(nodes)
        for page in self.graph.links:
            reached[page.sources[nodes[page.targets]]] = reached[page.targets[nodes[page.sources]]] = True
        return reached
