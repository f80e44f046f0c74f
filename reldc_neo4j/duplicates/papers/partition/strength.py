"""Connection strength in the attributed relational graph (section 4.1.2, equations 1 to 3)."""

from collections.abc import Sequence

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints, starts_of
from reldc_neo4j.duplicates.papers.partition.path_sums import path_sums
from reldc_neo4j.duplicates.settings import PartitionSettings
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.adjacency import Adjacency, undirected


class StrengthGraph:
    """The graph with every cluster so far as one node: `merged` gives the node that stands for each."""

    def __init__(
        self, graph: Graph, merged: Ints, similar: Ints, similarities: Floats, settings: PartitionSettings
    ) -> None:
        """`similar` holds the pairs of nodes that are still in question."""
        self._merged, self._settings = merged, settings
        by_type = np.array(
            [settings.type_weights.get(name, settings.edge_weight) for name in graph.type_names]
        )
        self._regular = self._edges(graph.sources, graph.targets, by_type[graph.types] * graph.weights)
        self._similar = self._edges(similar[:, 0], similar[:, 1], similarities * settings.similarity_weight)
        self.shortened = 0

    def _edges(self, sources: Ints, targets: Ints, weights: Floats) -> Adjacency:
        return undirected(self._merged[sources], self._merged[targets], weights, len(self._merged))

    def strengths(self, subgraphs: Sequence[Ints]) -> list[Floats]:
        """For each subgraph's pairs of nodes."""
        count, settings = len(self._merged), self._settings
        codes, places = [], []
        for pairs in subgraphs:
            a, b = self._merged[pairs].T
            distinct, inverse = np.unique(np.concatenate([a * count + b, b * count + a]), return_inverse=True)
            codes.append(distinct)
            places.append(inverse.reshape(2, -1))
        groups = starts_of(np.array([len(distinct) for distinct in codes], np.int64))
        sources, targets = np.divmod(np.concatenate(codes), count)
        limits = (settings.max_length, settings.similarity_edges, settings.budget)
        sums, shortened = path_sums(self._regular, self._similar, groups, sources, targets, limits)
        self.shortened += shortened
        # The two ways differ only where the budget cut one search short.
        return [sums[first + both].max(axis=0) for first, both in zip(groups, places, strict=False)]
