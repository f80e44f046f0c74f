"""Checks the constraints and verdicts again just before a merge, since the graph may have changed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from reldc_neo4j.applying.merges import CHANGED, ResolvedCluster
from reldc_neo4j.config import DuplicateRule
from reldc_neo4j.graph.graph import NodeValues
from reldc_neo4j.matching.equality import agreed_key, scope_key

# A rule's name, and a value of its `unique_per` or a neighbour by its `distinct_within`.
ExclusiveValue = tuple[str, str]


@dataclass(frozen=True)
class MergeBlockers:
    """By element id."""

    exclusive_values: Mapping[str, set[ExclusiveValue]]  # two nodes that share one are different things
    different: Mapping[str, set[str]]  # by people's verdicts
    confirmed_same: set[str]  # in a verdict of "same", which outranks the configuration
    rules: Sequence[DuplicateRule]  # those with `scope` or `must_agree`
    nodes: Mapping[str, NodeValues]  # with the values that those rules name

    def against(self, group: Sequence[ResolvedCluster]) -> str | None:
        """Why these clusters must not become one node; None if they may."""
        held = [(cluster.rule, set(cluster.members)) for cluster in group]
        members = {member for cluster in group for member in cluster.members}
        if any(not members.isdisjoint(self.different.get(member, set()) - {member}) for member in members):
            return "a verdict calls two of the members different"
        for constrained in self.rules:
            if reason := self._differing(constrained, members):
                return reason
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

    def _differing(self, rule: DuplicateRule, members: set[str]) -> str | None:
        nodes = {
            one: node.values
            for one in members
            if (node := self.nodes.get(one)) and node.has_any(rule.all_labels)
        }
        if len({scope_key(values[name] for name in rule.scope) for values in nodes.values()}) > 1:
            return f"the members differ in {' or '.join(rule.scope)}, which is the scope"
        for name in rule.must_agree:
            keys = {
                one: key for one, values in nodes.items() if (key := agreed_key(values[name])) is not None
            }
            vouched_for = {key for one, key in keys.items() if one in self.confirmed_same}
            if len(set(keys.values())) > 1 and set(keys.values()) != vouched_for:
                return f"the members differ in {name}, which must agree"
        return None
