"""The evidence of two clusters' different labels. Organization and Company mix; Person and Place do not.

The graph shows which: labels that mix have like relationships and like names, and often share a name.
"""

from typing import NamedTuple, Self

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Ints
from reldc_neo4j.compute.sparse import (
    Matrix,
    as_rows,
    binary,
    first_shared_columns,
    largest_in_rows,
    membership,
    unit_rows,
    with_values,
)
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.features.labels import LABELS, SortPairs
from reldc_neo4j.duplicates.auto.fields import Field
from reldc_neo4j.duplicates.problem import RuleNodes
from reldc_neo4j.graph import Graph

DIFFERENT_LABELS = "different labels"
_MOST_SORTS = 500  # nodes of rarer sorts give no evidence by their labels


class LabelMixing(NamedTuple):
    """A node's *sort* is the set of its labels."""

    sorts: list[list[str]]  # the commonest first
    differ: Bools  # [sort, sort]: they share no label but those that all nodes of the rule have
    features: Float32s

    @classmethod
    def of_graph(cls, graph: Graph, nodes: RuleNodes, names: Field, word_count: int) -> Self:
        used, sizes = np.unique(graph.node_labels[nodes.nodes], return_counts=True)
        sorts = [
            list(graph.label_sets[number]) for number in used[np.argsort(-sizes, kind="stable")[:_MOST_SORTS]]
        ]
        labels = [set(sort) - set(sort).intersection(*sorts) for sort in sorts]
        differ = np.array([[bool(a and b and a.isdisjoint(b)) for b in labels] for a in labels], np.bool_)
        mixing = cls(sorts, differ, np.zeros(0, np.float32))
        if not differ.any():
            return mixing
        return mixing._replace(
            features=_compare_sorts(mixing.sorts_of(graph, nodes), graph, nodes, names, word_count)
        )

    def sorts_of(self, graph: Graph, nodes: RuleNodes) -> Matrix:
        """[place, sort]"""
        numbers = {tuple(sort): number for number, sort in enumerate(self.sorts)}
        of_label_set = np.array([numbers.get(labels, -1) for labels in graph.label_sets], np.int64)
        return membership(of_label_set[graph.node_labels[nodes.nodes]], len(self.sorts))

    def describe(self, counts: Matrix, pairs: Ints) -> Evidence | None:
        """`counts` is [cluster, sort]. None if no two sorts `differ`."""
        if not self.differ.any():
            return None
        used, pairs = np.unique(pairs, return_inverse=True)
        counts = counts[used]
        pairs = pairs.reshape(-1, 2)
        a, b = _commonest(counts)[pairs].T
        is_mixed = (
            (a >= 0) & (b >= 0) & self.differ[a, b] & (first_shared_columns(as_rows(counts), pairs) < 0)
        )
        features = self.features[a[is_mixed], b[is_mixed]]
        likeness = features[:, LABELS.names.index("like_relationships: with the labels at their ends")]
        agreement = np.minimum(likeness, 0.99)
        return Evidence(DIFFERENT_LABELS, LABELS.name, np.flatnonzero(is_mixed), agreement, features)


def _compare_sorts(
    of_place: Matrix, graph: Graph, nodes: RuleNodes, names: Field, word_count: int
) -> Float32s:
    """[sort, sort, feature]"""
    places = nodes.places(np.concatenate([graph.sources, graph.targets]))
    inside = places >= 0
    others = np.concatenate([graph.targets, graph.sources])[inside]
    roles = np.concatenate([2 * graph.types, 2 * graph.types + 1]).astype(np.int64)[inside]
    members = Matrix(of_place.T)
    places = places[inside]

    def holding(keys: Ints) -> Matrix:
        """[sort, key], from a key for each relationship."""
        columns = np.unique(keys, return_inverse=True)[1]
        return Matrix(members[:, places] @ membership(columns, len(keys) + 1))

    name_of = _commonest(names.of_place)
    name_of = np.where(name_of < 0, len(names) + np.arange(len(nodes)), name_of)
    by_name = binary(Matrix(members @ names.of_place))
    by_name_and_neighbour = binary(holding(name_of[places] << 32 | others))
    name_lengths = membership(np.minimum(np.diff(names.word_starts), 5), 6)
    count = of_place.shape[1]
    sides = np.column_stack(np.divmod(np.arange(count**2), count))
    pairs = SortPairs(
        relationships_and_ends=_cosines(holding(roles << 32 | graph.node_labels[others])),
        relationships=_cosines(holding(roles)),
        name_words=_cosines(Matrix(by_name @ names.word_matrix(word_count))),
        name_lengths=_cosines(Matrix(by_name @ name_lengths)),
        shared_names=_products(by_name),
        shared_names_and_neighbours=_products(by_name_and_neighbour),
        nodes=members.sum(axis=1)[sides],
        links=holding(roles).sum(axis=1)[sides],
    )
    return LABELS.table(count**2, pairs, None).reshape(count, count, -1)


def _cosines(counts: Matrix) -> np.ndarray:
    return _products(unit_rows(with_values(counts, np.sqrt(counts.sorted_indices().data))))


def _products(rows: Matrix) -> np.ndarray:
    """Of each row with each row, in one flat array."""
    return np.asarray((rows @ rows.T).toarray()).ravel()


def _commonest(counts: Matrix) -> Ints:
    """Each row's column with the largest count; -1 for an empty row."""
    largest = largest_in_rows(counts, 1)
    columns = np.full(counts.shape[0], -1)
    columns[np.diff(largest.indptr) > 0] = largest.indices
    return columns
