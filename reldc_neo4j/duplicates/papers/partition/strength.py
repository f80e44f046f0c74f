"""Connection strength in the attributed relational graph (section 4.1.2, equations 1 to 3).

It is the sum, over the simple paths between two nodes, of the products of their edges' weights.
"""

from collections.abc import Sequence

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, starts_of
from reldc_neo4j.compute.kernels import Int, kernel, subroutine
from reldc_neo4j.duplicates.settings import PartitionSettings
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.graph import Adjacency, undirected

# A node that is not in the subgraph or next to it is at least this far away.
_FAR = 2


@subroutine
def _search(
    regular: Adjacency,
    similar: Adjacency,
    source: int,
    limits: tuple[int, int, int],
    slots: Ints,
    distances: Ints,
    on_path: Bools,
    stack: tuple[Ints, Ints, Ints, Floats],
    sums: Floats,
) -> bool:
    """Adds each path to `sums` at the slot of its last node. False if the budget ran out."""
    length, most_similar, budget = limits
    nodes, cursors, used, products = stack
    nodes[0] = source
    cursors[0] = 0
    used[0] = 0
    products[0] = 1.0
    on_path[source] = True
    depth = 0
    while depth >= 0:
        node = nodes[depth]
        cursor = cursors[depth]
        degree = regular.starts[node + 1] - regular.starts[node]
        extra = similar.starts[node + 1] - similar.starts[node] if used[depth] < most_similar else 0
        if cursor >= degree + extra or budget < 0:
            on_path[node] = False
            depth -= 1
            continue
        cursors[depth] += 1
        budget -= 1
        is_similar = cursor >= degree
        if is_similar:
            edge = similar.starts[node] + cursor - degree
            end = similar.neighbours[edge]
            weight = similar.weights[edge]
        else:
            edge = regular.starts[node] + cursor
            end = regular.neighbours[edge]
            weight = regular.weights[edge]
        if on_path[end] or depth + 1 + distances[end] > length:
            continue
        # The pair's own similarity edge is what is in question, and no evidence.
        if slots[end] >= 0 and not (is_similar and depth == 0):
            sums[slots[end]] += products[depth] * weight
        if depth + 1 < length:
            depth += 1
            nodes[depth] = end
            cursors[depth] = 0
            products[depth] = products[depth - 1] * weight
            used[depth] = used[depth - 1] + is_similar
            on_path[end] = True
    return bool(budget >= 0)


@subroutine
def _mark_neighbours(edges: Adjacency, node: int, distances: Ints, distance: Int) -> None:
    for edge in range(edges.starts[node], edges.starts[node + 1]):
        distances[edges.neighbours[edge]] = distance


@kernel
def _sum_paths(
    regular: Adjacency,
    similar: Adjacency,
    groups: Ints,
    pairs: tuple[Ints, Ints, Ints],
    limits: tuple[int, int, int],
    scratch: tuple[Ints, Ints, Bools, Floats],
    stack: tuple[Ints, Ints, Ints, Floats],
    strengths: Floats,
) -> int:
    sources, starts, targets = pairs
    slots, distances, on_path, sums = scratch
    shortened = 0
    for group in range(len(groups) - 1):
        rows = range(groups[group], groups[group + 1])
        for row in rows:
            _mark_neighbours(regular, sources[row], distances, np.int64(1))
            _mark_neighbours(similar, sources[row], distances, np.int64(1))
        for row in rows:
            distances[sources[row]] = 0
        for row in rows:
            source_pairs = range(starts[row], starts[row + 1])
            for length in range(1, limits[0] + 1):
                for pair in source_pairs:
                    slots[targets[pair]] = pair
                    sums[pair] = 0.0
                bounds = (length, limits[1], limits[2])
                if not _search(
                    regular, similar, sources[row], bounds, slots, distances, on_path, stack, sums
                ):
                    shortened += 1
                    break
                for pair in source_pairs:
                    strengths[pair] = sums[pair]
            for pair in source_pairs:
                slots[targets[pair]] = -1
        for row in rows:
            _mark_neighbours(regular, sources[row], distances, np.int64(_FAR))
            _mark_neighbours(similar, sources[row], distances, np.int64(_FAR))
            distances[sources[row]] = _FAR
    return shortened


def path_sums(
    regular: Adjacency,
    similar: Adjacency,
    groups: Ints,
    sources: Ints,
    targets: Ints,
    limits: tuple[int, int, int],
) -> tuple[Floats, int]:
    """The strength of each pair, and how many sources had to do with shorter paths.

    Pairs `groups[i]:groups[i + 1]` are one subgraph, sorted by source, and hold each pair both ways round.
    `limits` are the length, the similarity edges on a path, and the steps from one source.
    """
    count = len(regular.starts) - 1
    strengths = np.zeros(len(sources))
    starts = np.union1d(np.flatnonzero(np.diff(sources)) + 1, groups)
    nodes, cursors, used = np.zeros((3, limits[0]), np.int64)
    shortened = _sum_paths(
        regular,
        similar,
        np.searchsorted(starts, groups),
        (sources[starts[:-1]], starts, targets),
        limits,
        (np.full(count, -1), np.full(count, _FAR), np.zeros(count, np.bool_), np.zeros(len(sources))),
        (nodes, cursors, used, np.zeros(limits[0])),
        strengths,
    )
    return strengths, shortened


class StrengthGraph:
    """The graph with every cluster so far as one node: `merged` gives the node that stands for each."""

    def __init__(
        self, graph: Graph, merged: Ints, similar: Ints, similarities: Floats, settings: PartitionSettings
    ) -> None:
        """`similar` holds the pairs of nodes that are still in question."""
        self._merged = merged
        self._settings = settings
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
        count = len(self._merged)
        settings = self._settings
        codes = []
        places = []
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
