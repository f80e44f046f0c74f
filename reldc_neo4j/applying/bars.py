"""What forbids a merge now, whatever held when its clusters were judged."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from reldc_neo4j.applying.merges import CHANGED, ResolvedCluster

# A rule's name, and a value of its `unique_per` or a neighbour by its `distinct_within`.
Trait = tuple[str, str]


@dataclass(frozen=True)
class Bars:
    """By element id."""

    traits: Mapping[str, set[Trait]]  # which the same thing cannot have twice
    different: Mapping[str, set[str]]  # by people's verdicts
    vouched: set[str]  # in a verdict of "same", which outranks the configuration

    def against(self, group: Sequence[ResolvedCluster]) -> str | None:
        """The reason not to make one node of these clusters."""
        held = [(cluster.rule, set(cluster.members)) for cluster in group]
        members = {member for cluster in group for member in cluster.members}
        if any(not members.isdisjoint(self.different.get(member, set()) - {member}) for member in members):
            return "a verdict calls two of the members different"
        holders = defaultdict(list)
        for member in members:
            for trait in self.traits.get(member, ()):
                holders[trait].append(member)
        breaks_its_rule = False
        for (rule, _), nodes in holders.items():
            for pair in combinations(nodes, 2):
                rules = [name for name, cluster in held if cluster.issuperset(pair)]
                if not rules:
                    return "overlapping clusters would join nodes that must differ"
                breaks_its_rule |= rule in rules
        return CHANGED if breaks_its_rule and members.isdisjoint(self.vouched) else None
