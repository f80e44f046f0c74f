"""What surrounds a node, as *channels* of *items*: its neighbours, theirs, and the words of long texts."""

import operator
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.duplicates.auto.blocks import incidence, membership
from reldc_neo4j.duplicates.auto.values import PHRASE_KINDS, Field, read_field
from reldc_neo4j.duplicates.problem import Problem, RuleNodes
from reldc_neo4j.graph.adjacency import undirected

# Sharing a hub counts once, as a neighbour. Its other neighbours would add nothing but work.
_HUB_DEGREE = 30
_MOST_LABELS = 4
_STEM = 6


@dataclass(frozen=True, eq=False)
class Channel:
    name: str
    source: Literal["property", "between", "neighbours", "words"]
    items: sparse.csr_array
    """The weight of each item for each place. The items of "neighbours" are nodes of the graph."""
    words: list[str]
    """The items of "property" and "words". Those of "between" are relationships among the places."""
    is_indirect: bool = False
    """Its items are reached through the neighbours."""


def word_channel(field: Field) -> Channel:
    stems = (
        (word[:_STEM] if word.isalpha() else word for form in v for word in form.content)
        for v in field.values
    )
    of_value, words = incidence(stems)
    # Common words are shared by strangers too. Squaring leaves the weight with the rare ones.
    surprise = np.log((len(field.values) + 10) / np.maximum(of_value.sum(axis=0), 1)) ** 2
    of_value = of_value @ sparse.diags_array(surprise)
    of_value = sparse.diags_array(1 / of_value.sum(axis=1)) @ of_value
    return Channel(field.name, "property", membership(field.of_place, len(field.values)) @ of_value, words)


def is_wordy(field: Field) -> bool:
    """Long texts seldom agree as a whole, so their words are compared."""
    if field.kind not in PHRASE_KINDS or not field.values:
        return False
    return bool(np.mean([len(value[0].content) for value in field.values]) > 3)


class Surroundings:
    """Channels go by the labels along a path, not by its types, which extractors choose freely."""

    def __init__(self, problem: Problem, naming_fields: Mapping[str, Field]) -> None:
        graph = problem.graph
        self._adjacent = undirected(graph.sources, graph.targets, graph.weights, graph.node_count).matrix()
        np.minimum(self._adjacent.data, 1, out=self._adjacent.data)
        self._labels = np.array([":".join(labels) or "unlabelled" for labels in graph.label_sets], object)
        self._label_of = graph.node_labels.copy()
        self._texts: list[tuple[str, Ints, Channel]] = []
        # A rule's nodes form one group, whatever other labels some of them have.
        for nodes in problem.rules:
            self._label_of[nodes.nodes] = len(self._labels)
            self._labels = np.append(self._labels, nodes.rule.label)
            self._add_text(nodes.rule.label, nodes.nodes, naming_fields[nodes.name])
        for titles in problem.titles:
            self._add_text(titles.label, titles.nodes, read_field(titles.property, "text", titles.texts))

    def _add_text(self, label: str, nodes: Ints, field: Field) -> None:
        if is_wordy(field):
            self._texts.append((label, nodes, word_channel(field)))

    def channels(self, nodes: RuleNodes) -> Iterator[Channel]:
        near = self._adjacent[nodes.nodes]
        is_small = np.diff(self._adjacent.indptr) <= _HUB_DEGREE
        itself = membership(nodes.nodes, near.shape[1])
        between = sparse.triu(near[:, nodes.nodes], format="coo")
        if between.nnz:
            ends = (membership(end.astype(np.int64), len(nodes)) for end in (between.row, between.col))
            yield Channel(
                "a relationship between them", "between", sparse.csr_array(operator.add(*ends).T), []
            )
        for label, items in self._by_label(near):
            yield Channel(f"{label} neighbours", "neighbours", items, [])
        far = (near @ sparse.diags_array(is_small.astype(np.float64))) @ self._adjacent
        far = sparse.csr_array(far - far.multiply(itself))
        np.minimum(far.data, 1, out=far.data)
        for label, items in self._by_label(far):
            yield Channel(f"{label} nodes two steps away", "neighbours", items, [], is_indirect=True)
        for label, others, text in self._texts:
            items = near[:, others] @ text.items
            if items.nnz:
                name = f"words in {text.name} of {label} neighbours"
                yield Channel(name, "words", items, text.words, is_indirect=True)

    def _by_label(self, reached: sparse.csr_array) -> Iterator[tuple[str, sparse.csr_array]]:
        reached.eliminate_zeros()
        labels, counts = np.unique(self._label_of[reached.indices], return_counts=True)
        ranked = sorted(zip((-counts).tolist(), self._labels[labels].tolist(), labels.tolist(), strict=True))
        groups = [(name, [label]) for _, name, label in ranked[:_MOST_LABELS]]
        if rest := [label for _, _, label in ranked[_MOST_LABELS:]]:
            groups.append(("other", rest))
        for name, group in groups:
            items = reached.copy()
            items.data *= np.isin(self._label_of[reached.indices], group)
            items.eliminate_zeros()
            yield name, items


def stand_ins(field: Field, labels: Ints) -> Ints:
    """For each place, the place that stands for it as an item: the first with its cluster's usual name.

    Equal names are one item before they are known to be one entity, or no merge could start another.
    """
    named = np.flatnonzero(field.of_place >= 0)
    codes, counts = np.unique(labels[named] << 32 | field.of_place[named], return_counts=True)
    order = np.lexsort((-counts, codes >> 32))
    clusters, first = np.unique(codes[order] >> 32, return_index=True)
    first_with_value = named[np.unique(field.of_place[named], return_index=True)[1]]
    of_cluster = np.arange(len(labels))
    of_cluster[clusters] = first_with_value[codes[order][first] & 0xFFFFFFFF]
    return of_cluster[labels]
