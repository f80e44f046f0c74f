"""How clusters become one node: by which rule, and which member survives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from reldc_neo4j.applying.clusters import ResolvedCluster
from reldc_neo4j.applying.keeping.traits import PropertyTraits
from reldc_neo4j.applying.plan import Merge
from reldc_neo4j.applying.values import identity
from reldc_neo4j.config.model import KeepRule
from reldc_neo4j.matching import similarity


@dataclass(frozen=True)
class Member:
    id: str
    key: str | None
    own_degree: int  # the user's relationships; no step of the run changes it
    degree: int
    property_count: int
    deciding_values: dict[str, Any]  # those that may hold a merge back, or pick the survivor
    since: int = 0  # the lower, the longer its key has been known

    def rank(self, traits: PropertyTraits) -> tuple[object, ...]:
        """The most trusted comes first, then the oldest, and then the one with most relationships."""
        distrust = traits.distrust(self.deciding_values)
        return (distrust, self.since, -self.own_degree, -self.property_count, self.key or "")


@dataclass(frozen=True)
class MergeRule:
    """How a rule merges, with what the graph shows about its properties."""

    keep: Mapping[str, KeepRule]
    separators: Mapping[str, str]
    traits: PropertyTraits


def combined_rule(rules: Sequence[MergeRule]) -> MergeRule:
    """Where they disagree, the first decides."""
    keep = {name: value for rule in reversed(rules) for name, value in rule.keep.items()}
    separators = {name: mark for rule in reversed(rules) for name, mark in rule.separators.items()}
    return MergeRule(keep, separators, rules[0].traits)


def plan_merge(
    group: Sequence[ResolvedCluster], members: Mapping[str, Member], rules: Mapping[str, MergeRule]
) -> Merge:
    rule = combined_rule([rules[name] for name in sorted({cluster.rule for cluster in group})])
    judged = {
        member: identity(values)
        for cluster in group
        for member, values in zip(cluster.members, cluster.values, strict=True)
    }

    def rank(member: Member) -> tuple[object, ...]:
        return (*member.rank(rule.traits), judged[member.id], member.id)

    ranked = sorted((members[member] for member in judged), key=rank)
    return Merge(
        members=[member.id for member in ranked],
        clusters={cluster.id: frozenset(cluster.members) for cluster in group if cluster.core is None},
        keep=dict(rule.keep),
        moves=sum(member.degree for member in ranked[1:]),
        cores={
            (cluster.id, cluster.core): frozenset(cluster.members)
            for cluster in group
            if cluster.core is not None
        },
        separators=dict(rule.separators),
        traits=rule.traits,
    )


def least_alike(group: Sequence[ResolvedCluster], merge: Merge) -> tuple[float, str]:
    """The likeness of the survivor's name to that of the member least like it, and that member."""
    traits = merge.traits
    names: dict[str, Any] = {}
    for cluster in group:
        judged_by = cluster.terms[1] or []
        if traits.name in judged_by:
            place = judged_by.index(traits.name)
            names |= {
                member: values[place] for member, values in zip(cluster.members, cluster.values, strict=True)
            }
    survivor, *others = merge.members
    if traits.name is None or names.get(survivor) is None:
        return 1.0, others[0]
    value_kind = traits.kinds[traits.name]
    by_name = {str(names[member]): member for member in others if names.get(member) is not None}
    likenesses = (
        (similarity(value_kind, names[survivor], names[member]), member) for member in by_name.values()
    )
    return min(
        ((likeness, member) for likeness, member in likenesses if likeness is not None),
        default=(1.0, others[0]),
    )
