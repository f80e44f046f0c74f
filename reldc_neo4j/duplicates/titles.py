"""The titles of neighbours that fall under no rule. They tell what a node's surroundings are about."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.config import Config
from reldc_neo4j.graph import Graph, NodeTable

TITLE_PROPERTIES = ("title", "name")


@dataclass(frozen=True, eq=False)
class NeighbourTitles:
    property: str
    nodes: Ints  # numbers in the graph, ascending
    texts: list[Any]


def titled_labels(graph: Graph, config: Config) -> list[str]:
    """The labels of the nodes that fall under no rule and are next to one that does."""
    ruled = {label for rule in config.duplicates.values() for label in rule.all_labels}
    is_ruled = np.array([not ruled.isdisjoint(labels) for labels in graph.label_sets], np.bool_)
    starts = graph.node_labels[graph.sources]
    ends = graph.node_labels[graph.targets]
    beside = np.unique(np.concatenate([starts[is_ruled[ends]], ends[is_ruled[starts]]]))
    return sorted({min(graph.label_sets[n]) for n in beside[~is_ruled[beside]] if graph.label_sets[n]})


def read_titles(graph: Graph, tables: Mapping[str, NodeTable]) -> list[NeighbourTitles]:
    """For each label, the title property that most of its nodes have."""
    titles = []
    for _, table in sorted(tables.items()):
        name = min(TITLE_PROPERTIES, key=lambda name: table.columns[name].count(None))
        numbers = graph.numbers(table.element_ids)
        texts = table.columns[name]
        rows = [row for row in np.argsort(numbers).tolist() if texts[row] is not None and numbers[row] >= 0]
        if rows:
            titles.append(NeighbourTitles(name, numbers[rows], [texts[row] for row in rows]))
    return titles
