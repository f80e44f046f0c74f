"""The nodes of all rules in one numbering, with their attributes and their relationships."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from reldc_neo4j.duplicates.constraints import Clusters
from reldc_neo4j.duplicates.papers.common.attributes import PropertyValues, read_attributes
from reldc_neo4j.duplicates.papers.common.candidates import Blocker
from reldc_neo4j.duplicates.problem import Problem, RuleNodes

# A node with more neighbours of one role is a hub: being next to it says little about any two of them.
_LARGEST_GROUP = 50


@dataclass(eq=False)
class RuleRecords:
    nodes: RuleNodes
    first: int  # the record of place 0
    attributes: list[PropertyValues]
    clusters: Clusters
    threshold: float = 0.0

    @property
    def records(self) -> range:
        return range(self.first, self.first + len(self.nodes))


class Records:
    """A *record* is a node under one rule, or a node under none; those come last.

    A node under two rules has two records. Its neighbours see the one of the first rule.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        graph = problem.graph
        self.rules: list[RuleRecords] = []
        self.rule_of: list[RuleRecords] = []
        for nodes in problem.rules:
            rule = RuleRecords(nodes, len(self.rule_of), read_attributes(nodes), Clusters(problem, nodes))
            self.rules.append(rule)
            self.rule_of += [rule] * len(nodes)
        self.ruled = len(self.rule_of)
        seen_as = self.ruled + np.arange(graph.node_count)
        for rule in reversed(self.rules):
            seen_as[rule.nodes.nodes] = rule.records
        self._seen_as: list[int] = seen_as.tolist()
        self._nodes: list[int] = [number for nodes in problem.rules for number in nodes.nodes.tolist()]
        self.type_names = graph.type_names
        # A *role* is twice the relationship type, plus 1 at its end node.
        self._links: list[dict[int, dict[int, None]]] = [{} for _ in range(graph.node_count)]
        usable = (graph.weights > 0) & (graph.sources != graph.targets)
        columns = (column[usable].tolist() for column in (graph.sources, graph.targets, graph.types))
        for source, target, type_number in zip(*columns, strict=True):
            self._links[source].setdefault(2 * type_number, {})[self._seen_as[target]] = None
            self._links[target].setdefault(2 * type_number + 1, {})[self._seen_as[source]] = None

    def restart(self, thresholds: Mapping[str, float]) -> None:
        """Undoes all merges, and keeps what was compared. `thresholds` are by the name of the rule."""
        for rule in self.rules:
            rule.clusters = Clusters(self.problem, rule.nodes)
            rule.threshold = thresholds[rule.nodes.name]

    def links(self, record: int) -> dict[int, dict[int, None]]:
        """The records next to this one, by the role that this one has."""
        return self._links[self._node(record)]

    def _node(self, record: int) -> int:
        return self._nodes[record] if record < self.ruled else record - self.ruled

    def groups(self, record: int) -> Iterator[tuple[int, int, list[int]]]:
        """Each role and neighbour, with the others that have that role there (as co-authors do)."""
        itself = self._seen_as[self._node(record)]
        for role, neighbours in self.links(record).items():
            for neighbour in neighbours:
                group = () if self.is_hub(neighbour, role ^ 1) else self.links(neighbour)[role ^ 1]
                yield role, neighbour, [other for other in group if other != itself]

    def is_hub(self, record: int, role: int) -> bool:
        return len(self.links(record)[role]) > _LARGEST_GROUP

    def names(self, record: int) -> list[Hashable]:
        """What a record is known by before anything is merged: its names, or else itself."""
        if record >= self.ruled:
            return [record]
        rule = self.rule_of[record]
        return [(rule.first, value) for value in rule.attributes[0].of_place[record - rule.first]] or [record]

    def blocker(self, rule: RuleRecords) -> Blocker:
        def contexts(place: int) -> Iterator[Hashable]:
            for _, neighbour, co_members in self.groups(rule.first + place):
                yield from (name for other in (neighbour, *co_members) for name in self.names(other))

        return Blocker(rule.attributes, contexts, rule.nodes.scopes.tolist())
