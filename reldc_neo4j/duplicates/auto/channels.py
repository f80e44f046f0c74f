"""What surrounds a rule's nodes, as channels: sets of neighbours or words that two nodes may share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reldc_neo4j.compute.sparse import (
    Matrix,
    binary,
    incidence,
    largest_in_rows,
    membership,
    only_columns,
    with_values,
)
from reldc_neo4j.duplicates.auto.fields import Field, read_field
from reldc_neo4j.duplicates.columns import ComparedColumn
from reldc_neo4j.duplicates.problem import Problem, RuleNodes
from reldc_neo4j.graph.graph import undirected

# Sharing a hub counts once, as a neighbour. Its other neighbours would add nothing but work.
HUB_DEGREE = 30
_MOST_TYPES = 6  # rarer types still count, among the neighbours of any type
_MOST_LABELS = 2  # of the nodes two steps away
_MOST_ITEMS = 200  # of one node, two steps away or among its neighbours' words
_STEM = 6  # words are cut to this many letters, so that their inflections are equal
_ANY_TYPE = "neighbours of any type"
_BETWEEN = "a relationship between them"

Reach = Literal["neighbours", "two steps", "words", "between"]


@dataclass(frozen=True, eq=False)
class Channel:
    name: str
    reach: Reach
    items: Matrix  # [place, item]. An item is a node of the graph, or one of `words`
    words: list[str] | None = None

    @property
    def space(self) -> str:
        """The numbering of its items, for the statistics."""
        return "neighbours' words" if self.reach == "words" else "nodes"

    @property
    def holders_name(self) -> str:
        return f"{self.name}: clusters by item"


class Surroundings:
    def __init__(self, problem: Problem, names: Mapping[str, Field]) -> None:
        """`names` holds the naming field of each rule."""
        self._graph = graph = problem.graph
        adjacent = undirected(graph.sources, graph.targets, graph.weights, graph.node_count).matrix()
        self._adjacent = _compact(with_values(adjacent, np.minimum(adjacent.data, 1)))
        self._labels = [":".join(labels) or "unlabelled" for labels in graph.label_sets]
        self._label_of = graph.node_labels.copy()
        self._names = [(nodes.nodes, names[nodes.name]) for nodes in problem.rules]
        self._names += [
            (titles.nodes, read_field(ComparedColumn(titles.property, "text", titles.texts), {}))
            for titles in problem.titles
        ]
        self._names += [
            (rule_guests.named, read_field(ComparedColumn(name, rule_guests.kind, rule_guests.names), {}))
            for name, rule_guests in problem.guests.items()
        ]
        # A rule's nodes form one group, whatever other labels some of them have.
        for nodes in problem.rules:
            self._label_of[nodes.nodes] = len(self._labels)
            if guests := problem.guests.get(nodes.name):
                self._label_of[guests.nodes] = len(self._labels)
            self._labels.append(nodes.rule.label_text)

    def channels(self, nodes: RuleNodes) -> Iterator[Channel]:
        """The channels that most nodes of this rule have items in."""
        near = self._adjacent[nodes.nodes]
        if not near.nnz:
            return
        # One type more than is used tells whether any were left out.
        typed = sorted(
            self._by_type(nodes, _MOST_TYPES + 1),
            key=lambda channel: -np.count_nonzero(np.diff(channel.items.indptr)),
        )
        yield from typed[:_MOST_TYPES]
        # Extractors choose types freely, so one neighbour may be reached by two.
        reached = [np.unique(self._label_of[channel.items.indices]) for channel in typed]
        if len(typed) > _MOST_TYPES or len(np.unique(np.concatenate(reached))) < sum(map(len, reached)):
            yield Channel(_ANY_TYPE, "neighbours", near)
        if near[:, nodes.nodes].nnz:
            yield Channel(_BETWEEN, "between", near[:, nodes.nodes])
        yield from self._two_steps(nodes, near, _MOST_LABELS)
        yield from self._words(near)

    def all_channels(self, nodes: RuleNodes) -> Iterator[Channel]:
        """Every possible channel, so that a few nodes can be given the ones that a whole run chose.

        Every item but a word is a node of the graph.
        """
        near = self._adjacent[nodes.nodes]
        if near.nnz:
            yield from self._by_type(nodes, None)
            yield from (Channel(_ANY_TYPE, "neighbours", near), Channel(_BETWEEN, "between", near))
            yield from self._two_steps(nodes, near, None)
            yield from self._words(near)

    def _by_type(self, nodes: RuleNodes, most: int | None) -> Iterator[Channel]:
        """A channel for each relationship type, direction and label: the `most` common in each direction."""
        graph = self._graph
        usable = (graph.sources != graph.targets) & (graph.weights > 0)
        for arrow, near_ends, far_ends in (
            ("-{}->", graph.sources, graph.targets),
            ("<-{}-", graph.targets, graph.sources),
        ):
            places = np.where(usable, nodes.places(near_ends), -1)
            links = np.flatnonzero(places >= 0)
            # One type may lead to several labels, such as a chunk and a firm, that say different things.
            keys = graph.types[links].astype(np.int64) * len(self._labels) + self._label_of[far_ends[links]]
            distinct, counts = np.unique(keys, return_counts=True)
            for key in distinct[np.argsort(-counts, kind="stable")[:most]].tolist():
                type_number, label = divmod(key, len(self._labels))
                chosen = links[keys == key]
                items = Matrix(
                    (graph.weights[chosen], (places[chosen], far_ends[chosen])),
                    (len(nodes), graph.node_count),
                )
                name = f"{arrow.format(graph.type_names[type_number])} {self._labels[label]} neighbours"
                yield Channel(name, "neighbours", _compact(with_values(items, np.minimum(items.data, 1))))

    def _two_steps(self, nodes: RuleNodes, near: Matrix, most: int | None) -> Iterator[Channel]:
        """The neighbours' neighbours, as one channel for each of their `most` common labels."""
        through = only_columns(near, np.diff(self._adjacent.indptr) <= HUB_DEGREE)
        far = Matrix(through @ self._adjacent)
        far = largest_in_rows(Matrix(far - far.multiply(membership(nodes.nodes, far.shape[1]))), _MOST_ITEMS)
        counts = np.bincount(self._label_of[far.indices], minlength=len(self._labels))
        for label in np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)][:most].tolist():
            items = only_columns(binary(far), self._label_of == label)
            yield Channel(f"{self._labels[label]} nodes two steps away", "two steps", items)

    def _words(self, near: Matrix) -> Iterator[Channel]:
        """Neighbours that are not the same may still be about the same: two papers on one topic."""
        named = [(nodes, field) for nodes, field in self._names if len(field) and near[:, nodes].nnz]
        if not named:
            return
        of_value, words = incidence(_stems(text) for _, field in named for text in field.spellings)
        counts = Matrix((near.shape[0], len(words)), dtype=np.float32)
        first = 0
        for nodes, field in named:
            words_of_nodes = field.of_place @ of_value[first : first + len(field)]
            counts = counts + near[:, nodes] @ words_of_nodes
            first += len(field)
        items = binary(largest_in_rows(Matrix(counts), _MOST_ITEMS))
        yield Channel("words in the neighbours' names", "words", items, words)


def _stems(text: str) -> Iterator[str]:
    return (word[:_STEM] if word.isalpha() else word for word in text.split())


def _compact(matrix: Matrix) -> Matrix:
    """With 32-bit indexes, which take half the memory."""
    return Matrix(
        (matrix.data, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)), shape=matrix.shape
    )
