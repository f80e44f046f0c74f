"""What keeps a cluster from being merged. The graph may have changed since it was judged."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from reldc_neo4j.applying.clusters import CHANGED, ResolvedCluster
from reldc_neo4j.applying.keeping.flags import undecided_flags
from reldc_neo4j.applying.plan import Merge
from reldc_neo4j.applying.values import Properties
from reldc_neo4j.config import DuplicateRule
from reldc_neo4j.matching.equality import agreed_key, scope_key, sources_of

# neo4j-graphrag's writer finds its new nodes by this property until it has linked them.
STILL_TO_LINK = "__tmp_internal_id"


@dataclass(frozen=True)
class Constrained:
    """The nodes under one rule, by element id. A merged node counts with all that it has absorbed."""

    name: str
    rule: DuplicateRule
    values: Mapping[str, Mapping[str, Any]]  # of `unique_per`, `scope` and `must_agree`
    neighbours: Mapping[str, Sequence[str]]  # by the types of `distinct_within`

    def exclusive_values(self, node: str) -> set[str]:
        """Two nodes that share one are different things."""
        if node not in self.values:
            return set()
        sources = sources_of(self.values[node][self.rule.unique_per]) if self.rule.unique_per else []
        return {*self.neighbours[node], *sources}


@dataclass(frozen=True)
class MergeBlockers:
    """By element id."""

    constrained: Sequence[Constrained]
    different: Mapping[str, set[str]]  # by people's verdicts
    confirmed_same: set[str]  # in a verdict of "same", which outranks the configuration

    def against(self, group: Sequence[ResolvedCluster]) -> str | None:
        """Why these clusters must not become one node; None if they may."""
        members = {member for cluster in group for member in cluster.members}
        if any(not members.isdisjoint(self.different.get(member, set()) - {member}) for member in members):
            return "a verdict calls two of the members different"
        for nodes in self.constrained:
            if reason := self._differing(nodes, members) or self._sharing(nodes, members, group):
                return reason
        return None

    def _differing(self, nodes: Constrained, members: set[str]) -> str | None:
        rule = nodes.rule
        values = {member: nodes.values[member] for member in members if member in nodes.values}
        if (
            len({scope_key(member_values[name] for name in rule.scope) for member_values in values.values()})
            > 1
        ):
            return f"the members differ in {' or '.join(rule.scope)}, which is the scope"
        for name in rule.must_agree:
            keys = {
                member: key
                for member, member_values in values.items()
                if (key := agreed_key(member_values[name]))
            }
            vouched_for = {key for member, key in keys.items() if member in self.confirmed_same}
            if len(set(keys.values())) > 1 and set(keys.values()) != vouched_for:
                return f"the members differ in {name}, which must agree"
        return None

    def _sharing(self, nodes: Constrained, members: set[str], group: Sequence[ResolvedCluster]) -> str | None:
        holders = defaultdict(list)
        for member in members:
            for exclusive in nodes.exclusive_values(member):
                holders[exclusive].append(member)
        clashes = [pair for sharing in holders.values() for pair in combinations(sharing, 2)]
        clusters = [(cluster.rule, set(cluster.members)) for cluster in group]
        breaks_its_rule = False
        for pair in clashes:
            joining_rules = [name for name, own_members in clusters if own_members.issuperset(pair)]
            if not joining_rules:
                return "overlapping clusters would join nodes that must differ"
            breaks_its_rule |= nodes.name in joining_rules
        return CHANGED if breaks_its_rule and members.isdisjoint(self.confirmed_same) else None


def held_back(merge: Merge, members: Sequence[Properties]) -> str | None:
    """Why the members' values do not allow the merge yet; None if they do."""
    if any(STILL_TO_LINK in member for member in members):
        return (
            f"neo4j-graphrag may still link a member by {STILL_TO_LINK}; if it is done, remove that property"
        )
    if flags := undecided_flags(members, merge.keep, merge.traits):
        choices = " ".join(
            f'For {name}, "max" keeps {max(values)} and "min" keeps {min(values)}.'
            for name, values in flags.items()
        )
        return f"a true/false property differs; say in the rule's `keep` which value wins. {choices}"
    return None
