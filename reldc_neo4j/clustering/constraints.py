"""What may not be in one cluster.

Every constraint becomes *marks*: a shared neighbour, a value of `unique_per` and a "different" verdict each
mark the nodes that they part. Two clusters may join when they have no mark in common.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from reldc_neo4j.arrays import Ints
from reldc_neo4j.clustering.problem import Problem, RuleNodes
from reldc_neo4j.errors import DataError


@dataclass(frozen=True)
class Mark:
    """At most one of `places` can be in a cluster."""

    kind: Literal["distinct_within", "unique_per", "verdict"]
    name: str  # the relationship type, or the property
    value: Any  # the neighbour's number in the graph, or the property's value
    places: tuple[int, ...]


def find_marks(problem: Problem, nodes: RuleNodes) -> list[Mark]:
    verdicts = [Mark("verdict", "different", None, (a, b)) for a, b in nodes.cannot_link.tolist()]
    return [*verdicts, *_neighbour_marks(problem, nodes), *_value_marks(nodes)]


def _neighbour_marks(problem: Problem, nodes: RuleNodes) -> Iterator[Mark]:
    graph = problem.whole_graph
    for name in sorted(set(nodes.rule.distinct_within)):
        links = graph.has_type(name) & (graph.sources != graph.targets)
        sources, targets = graph.sources[links], graph.targets[links]
        places = nodes.places(np.concatenate([sources, targets]))
        neighbours = np.concatenate([targets, sources])
        codes = np.sort((neighbours << 32 | places)[places >= 0])
        codes = codes[np.diff(codes, prepend=-1) != 0]
        bounds = [*np.flatnonzero(np.diff(codes >> 32, prepend=-1)).tolist(), len(codes)]
        shared, members = (codes >> 32).tolist(), (codes & 0xFFFFFFFF).tolist()
        for start, end in pairwise(bounds):
            if end - start > 1:
                yield Mark("distinct_within", name, shared[start], tuple(members[start:end]))


def _value_marks(nodes: RuleNodes) -> Iterator[Mark]:
    name = nodes.rule.unique_per
    if name is None:
        return
    sharing: dict[str, set[int]] = defaultdict(set)
    for place, value in enumerate(nodes.columns[name]):
        # A merged node lists all its sources. 7 and "7" are one source.
        for item in value if isinstance(value, list) else [value]:
            if item is not None and item != "":
                sharing[str(item)].add(place)
    for text, group in sorted(sharing.items()):
        if len(group) > 1:
            yield Mark("unique_per", name, text, tuple(sorted(group)))


class Clusters:
    """A rule's growing clusters (union-find over places), which start as the "same" verdicts leave them.

    A check costs the marks of the cluster that has fewer. A verdict of "same" outranks the configuration.
    """

    def __init__(self, problem: Problem, nodes: RuleNodes) -> None:
        self.marks = find_marks(problem, nodes)
        self._parents = list(range(len(nodes)))
        self._sizes = [1] * len(nodes)
        self._marks_of: dict[int, set[int]] = {}
        for number, mark in enumerate(self.marks):
            for place in mark.places:
                self._marks_of.setdefault(place, set()).add(number)
        for a, b in nodes.must_link.tolist():
            self.join(a, b)
        if any(self.find(a) == self.find(b) for a, b in nodes.cannot_link.tolist()):
            raise DataError(f"The verdicts for [duplicates.{nodes.name}] call two nodes same and different.")

    def find(self, place: int) -> int:
        """The root: the place that stands for the cluster."""
        parents = self._parents
        while parents[place] != place:
            parents[place] = parents[parents[place]]
            place = parents[place]
        return place

    def size(self, place: int) -> int:
        return self._sizes[self.find(place)]

    def marks_of(self, place: int) -> set[int] | frozenset[int]:
        """The cluster's marks, as indexes into `marks`. Do not change the set."""
        return self._marks_of.get(self.find(place), frozenset())

    def can_join(self, a: int, b: int) -> bool:
        """True for two different clusters that nothing parts."""
        return self.find(a) != self.find(b) and self.marks_of(a).isdisjoint(self.marks_of(b))

    def conflict(self, a: int, b: int) -> Mark | None:
        """What parts two clusters, a verdict first."""
        shared = self.marks_of(a) & self.marks_of(b)
        return self.marks[min(shared)] if shared and self.find(a) != self.find(b) else None

    def join(self, a: int, b: int) -> int:
        """Joins without a check, and returns the new root: that of the larger cluster, else the lower."""
        a, b = self.find(a), self.find(b)
        if a == b:
            return a
        if (self._sizes[a], b) < (self._sizes[b], a):
            a, b = b, a
        self._parents[b] = a
        self._sizes[a] += self._sizes[b]
        fewer, more = sorted((self._marks_of.pop(a, set()), self._marks_of.pop(b, set())), key=len)
        if more:
            more |= fewer
            self._marks_of[a] = more
        return a

    def labels(self) -> Ints:
        """The root of every place."""
        return np.array([self.find(place) for place in range(len(self._parents))], np.int64)
