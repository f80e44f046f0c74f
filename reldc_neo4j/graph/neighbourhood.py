"""The graph around a few nodes, put together from their lists of relationships."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from reldc_neo4j.graph.builder import GraphBuilder
from reldc_neo4j.graph.graph import Graph, NodeTable

# Nothing behind a node with more relationships is evidence, so they are not read.
HUB = 200
_LEAVES = 51  # as many as make a node a hub to every method


class NodeLink(NamedTuple):
    element_id: str
    type: str
    outgoing: bool
    other: str
    other_labels: Sequence[str]
    weight: Any
    other_values: Mapping[str, Any]


class LinkedNode(NamedTuple):
    labels: Sequence[str]
    values: Mapping[str, Any]
    is_hub: bool
    links: Sequence[NodeLink]


class Neighbourhood:
    def __init__(self, nodes: Mapping[str, LinkedNode], weight_property: str | None) -> None:
        """`nodes` are by element id. The other ends of their links join them."""
        self._nodes = nodes
        self._weight_property = weight_property
        self._labels = {link.other: link.other_labels for node in nodes.values() for link in node.links}
        self._values = {link.other: link.other_values for node in nodes.values() for link in node.links}
        self._values |= {element_id: node.values for element_id, node in nodes.items()}
        self._labels |= {element_id: node.labels for element_id, node in nodes.items()}

    def graph(self) -> Graph:
        by_labels = defaultdict(list)
        by_type = defaultdict[str, dict[str, tuple[str, str, Any]]](dict)
        at_hubs = defaultdict(set)
        for element_id, labels in self._labels.items():
            by_labels[tuple(labels)].append(element_id)
        for node_id, node in self._nodes.items():
            for link in node.links:
                ends = (node_id, link.other) if link.outgoing else (link.other, node_id)
                by_type[link.type][link.element_id] = (*ends, link.weight)
                if link.other in self._nodes and self._nodes[link.other].is_hub:
                    at_hubs[link.type, not link.outgoing].add(link.other)
        builder = GraphBuilder(by_type, self._weight_property)
        for labels, element_ids in by_labels.items():
            builder.add_nodes(labels, element_ids)
        for name, links in by_type.items():
            builder.add_relationships(name, *zip(*links.values(), strict=True))
        for (name, outgoing), hubs in at_hubs.items():
            builder.add_border(name, outgoing, sorted(hubs), [None] * len(hubs), np.full(len(hubs), _LEAVES))
        return builder.build()

    def table(self, labels: Iterable[str], names: Iterable[str]) -> NodeTable:
        """Of the nodes with any of the labels."""
        wanted = set(labels)
        ids = [node for node, node_labels in self._labels.items() if not wanted.isdisjoint(node_labels)]
        rows = [self._values[node] for node in ids]
        return NodeTable(ids, {name: [row.get(name) for row in rows] for name in names})
