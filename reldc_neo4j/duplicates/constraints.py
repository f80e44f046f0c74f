"""Cannot-link constraints: what may not be in one cluster.

`distinct_within`, `unique_per` and a verdict of "different" each give groups of nodes of which a cluster may
hold at most one. Two clusters may merge if they are in no group together, and have no two different values of
`scope` or `must_agree`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Ints, number_keys, sorted_distinct
from reldc_neo4j.compute.keys import text_keys, within
from reldc_neo4j.duplicates.problem import Problem, RuleNodes, pairs_of_places
from reldc_neo4j.errors import DataError
from reldc_neo4j.matching.equality import agreed_key, scope_text, sources_of


@dataclass(frozen=True)
class CannotLinkGroup:
    """At most one of `places` can be in a cluster."""

    kind: Literal["distinct_within", "unique_per", "verdict", "scope", "must_agree"]
    name: str  # the relationship type, or the property
    value: Any  # the neighbour's number in the graph, or the property's value
    places: tuple[int, ...]


def cannot_link_groups(problem: Problem, nodes: RuleNodes) -> list[CannotLinkGroup]:
    verdicts = [CannotLinkGroup("verdict", "different", None, (a, b)) for a, b in nodes.cannot_link.tolist()]
    return [*verdicts, *_neighbour_groups(problem, nodes), *_value_groups(nodes)]


def _neighbour_groups(problem: Problem, nodes: RuleNodes) -> Iterator[CannotLinkGroup]:
    for name in sorted(set(nodes.rule.distinct_within)):
        neighbours, places = _neighbours_by(problem, nodes, name)
        bounds = [*np.flatnonzero(np.diff(neighbours, prepend=-1)).tolist(), len(places)]
        shared = neighbours.tolist()
        members = places.tolist()
        for start, end in pairwise(bounds):
            if end - start > 1:
                yield CannotLinkGroup("distinct_within", name, shared[start], tuple(members[start:end]))


def _neighbours_by(problem: Problem, nodes: RuleNodes, name: str) -> tuple[Ints, Ints]:
    """Each neighbour by this type with each of its places, ascending."""
    graph = problem.whole_graph
    links = graph.has_type(name) & (graph.sources != graph.targets)
    sources = graph.sources[links]
    targets = graph.targets[links]
    places = nodes.places(np.concatenate([sources, targets]))
    codes = sorted_distinct((np.concatenate([targets, sources]) << 32 | places)[places >= 0])
    return codes >> 32, codes & 0xFFFFFFFF


def _value_groups(nodes: RuleNodes) -> Iterator[CannotLinkGroup]:
    sharing: dict[str, set[int]] = defaultdict(set)
    for place, text in _sources(nodes):
        sharing[text].add(place)
    for text, group in sorted(sharing.items()):
        if len(group) > 1:
            yield CannotLinkGroup("unique_per", str(nodes.rule.unique_per), text, tuple(sorted(group)))


def _sources(nodes: RuleNodes) -> Iterator[tuple[int, str]]:
    for place, value in enumerate(nodes.columns[nodes.rule.unique_per] if nodes.rule.unique_per else ()):
        for source in sources_of(value):
            yield place, source


class GroupKeys(NamedTuple):
    """An entry for each place and each of its groups, also where the other members are not at hand."""

    places: Ints
    keys: Ints
    has_source: Bools  # by place


def group_keys(problem: Problem, nodes: RuleNodes) -> GroupKeys:
    """Gives each cannot-link group a key that is the same in every graph, for comparing with a snapshot."""
    sources = list(_sources(nodes))
    sourced = np.array([place for place, _ in sources], np.int64)
    parts = [(sourced, within("unique_per", text_keys(text for _, text in sources)))]
    for name in set(nodes.rule.distinct_within):
        neighbours, places = _neighbours_by(problem, nodes, name)
        parts.append((places, within(name, problem.node_keys[neighbours])))
    if problem.different:
        places = nodes.places(problem.graph.numbers(node for pair in problem.different for node in pair))
        keys = text_keys(repr(sorted(pair)) for pair in problem.different).repeat(2)
        parts.append((places[places >= 0], keys[places >= 0]))
    places, keys = map(np.concatenate, zip(*parts, strict=True))
    return GroupKeys(places, keys, np.bincount(sourced, minlength=len(nodes)) > 0)


def required_keys(nodes: RuleNodes) -> Ints:
    """As `required_values`, with numbers that are the same in every graph."""
    columns = [
        [repr(sorted(key)) if (key := agreed_key(value)) else "" for value in nodes.columns[name]]
        for name in nodes.rule.must_agree
    ]
    if nodes.rule.scope:
        columns.append(
            list(map(scope_text, zip(*map(nodes.columns.__getitem__, nodes.rule.scope), strict=True)))
        )
    keys = np.empty((len(nodes), len(columns)), np.int64)
    for number, texts in enumerate(columns):
        keys[:, number] = np.where(list(map(bool, texts)), text_keys(texts) & (1 << 62) - 1, -1)
    return keys


def required_values(nodes: RuleNodes) -> Ints:
    """[place, column]: a number for the value of each of `must_agree`, or -1; then one for the scope."""
    columns = [number_keys(map(agreed_key, nodes.columns[name])) - 1 for name in nodes.rule.must_agree]
    if nodes.rule.scope:
        columns.append(nodes.scopes)
    return np.column_stack(columns) if columns else np.zeros((len(nodes), 0), np.int64)


def differing_values(nodes: RuleNodes, a: int, b: int, column: int) -> CannotLinkGroup:
    """For two places that differ in a column of `required_values`."""
    rule = nodes.rule
    if column < len(rule.must_agree):
        return CannotLinkGroup("must_agree", rule.must_agree[column], None, (a, b))
    return CannotLinkGroup("scope", ", ".join(rule.scope), None, (a, b))


class Clusters:
    """A rule's growing clusters, as union-find. At the start, only the `joined` pairs are merged.

    Verdicts of "same" outrank the configuration. A check costs the groups of the cluster that is in fewer.
    """

    def __init__(self, problem: Problem, nodes: RuleNodes) -> None:
        # Slow to import, and a run without verdicts does not need it.
        from scipy.cluster.hierarchy import DisjointSet

        self.groups = cannot_link_groups(problem, nodes)
        self._sets = DisjointSet(range(len(nodes)))
        # By column and root: the cluster's values.
        self._required = [
            [{value} if value >= 0 else set() for value in column]
            for column in required_values(nodes).T.tolist()
        ]
        self._groups_of: dict[int, set[int]] = {}
        for number, cannot_link in enumerate(self.groups):
            for place in cannot_link.places:
                self._groups_of.setdefault(place, set()).add(number)
        for a, b in nodes.joined.tolist():
            self.join(a, b)
        if any(self.find(a) == self.find(b) for a, b in nodes.cannot_link.tolist()):
            raise DataError(f"The verdicts for [duplicates.{nodes.name}] call two nodes same and different.")

    def find(self, place: int) -> int:
        """The root: the place that stands for the cluster."""
        return self._sets[place]

    def groups_of(self, place: int) -> set[int] | frozenset[int]:
        """The cluster's cannot-link groups, as indexes into `groups`. Do not change the set."""
        return self._groups_of.get(self.find(place), frozenset())

    def can_join(self, a: int, b: int) -> bool:
        """True for two different clusters that no constraint separates."""
        a = self.find(a)
        b = self.find(b)
        return a != b and self.groups_of(a).isdisjoint(self.groups_of(b)) and not self._differing(a, b)

    def are_separated(self, a: int, b: int) -> bool:
        """True for two different clusters that a constraint keeps apart."""
        return self.find(a) != self.find(b) and not self.can_join(a, b)

    def _differing(self, a: int, b: int) -> bool:
        return any(here != there for values in self._required for here in values[a] for there in values[b])

    def join(self, a: int, b: int) -> int:
        """Joins without a check, and returns the new root: that of the larger cluster, else the lower."""
        roots = (self.find(a), self.find(b))
        if not self._sets.merge(*roots):
            return roots[0]
        root = self.find(a)
        for values in self._required:
            values[root] = values[roots[0]] | values[roots[1]]
        fewer, more = sorted((self._groups_of.pop(old, set()) for old in roots), key=len)
        if more:
            more |= fewer
            self._groups_of[root] = more
        return root

    def labels(self) -> Ints:
        """The root of every place."""
        return np.array([self.find(place) for place in range(len(self._sets))], np.int64)


def joinable(problem: Problem, nodes: RuleNodes, pairs: Sequence[tuple[str, str]]) -> Ints:
    """Joins the pairs in turn, and returns as places those that broke no constraint and no verdict."""
    joined = []
    if pairs:
        clusters = Clusters(problem, nodes)
        for a, b in sorted(pairs_of_places(problem.graph, nodes, pairs).tolist()):
            if clusters.can_join(a, b):
                clusters.join(a, b)
                joined.append((a, b))
    return np.array(joined, np.int64).reshape(-1, 2)
