"""Checks the constraints and verdicts again just before a merge, since the graph may have changed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from reldc_neo4j.applying.merges import CHANGED, ResolvedCluster

# A rule's name, and a value of its `unique_per` or a neighbour by its `distinct_within`.
ExclusiveValue = tuple[str, str]


@dataclass(frozen=True)
class MergeBlockers:
    """By element id."""

    exclusive_values: Mapping[str, set[ExclusiveValue]]  # two nodes that share one are different things
    different: Mapping[str, set[str]]  # by people's verdicts
    confirmed_same: set[str]  # in a verdict of "same", which outranks the configuration

    def against(self, group: Sequence[ResolvedCluster]) -> str | None:
        """Why these clusters must not become one node; None if they may."""
        held = [(cluster.rule, set(cluster.members)) for cluster in group]
        members = {member for cluster in group for member in cluster.members}
        if any(not members.isdisjoint(self.different.get(member, set()) - {member}) for member in members):
            return "a verdict calls two of the members different"
        holders = defaultdict(list)
        for member in members:
            for exclusive in self.exclusive_values.get(member, ()):
                holders[exclusive].append(member)
        breaks_its_rule = False
        for (rule, _), nodes in holders.items():
            for pair in combinations(nodes, 2):
                rules = [name for name, cluster in held if cluster.issuperset(pair)]
                if not rules:
                    return "overlapping clusters would join nodes that must differ"
                breaks_its_rule |= rule in rules
        return CHANGED if breaks_its_rule and members.isdisjoint(self.confirmed_same) else None
