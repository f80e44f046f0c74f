"""Which clusters become one node, and which member survives."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import blake2b
from itertools import combinations
from typing import Any, TypeVar

from reldc_neo4j.applying.keeping.flags import undecided_flags
from reldc_neo4j.applying.keeping.traits import PropertyTraits
from reldc_neo4j.applying.plan import Merge
from reldc_neo4j.applying.values import Properties, identity
from reldc_neo4j.config import Config, DuplicateRule
from reldc_neo4j.config.model import KeepRule
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.matching import similarity
from reldc_neo4j.matching.equality import agreed_key, scope_key, sources_of

T = TypeVar("T")

CHANGED = "changed since it was judged; run `reldc dedupe` again"


def fingerprint(members: Iterable[Sequence[Any]]) -> str:
    """Of the values that the members were judged by, in any order of members."""
    text = repr(sorted(identity(list(values)) for values in members))
    return blake2b(text.encode(errors="backslashreplace"), digest_size=8).hexdigest()


def group_cores(members: Iterable[tuple[T, int | None]]) -> dict[int, list[T]]:
    """The members of each core that still has two or more."""
    cores = defaultdict(list)
    for member, core in members:
        if isinstance(core, int):
            cores[core].append(member)
    return {core: own for core, own in sorted(cores.items()) if len(own) > 1}


def rule_signature(rule: DuplicateRule) -> str:
    return blake2b(json.dumps(rule.judging_terms(), sort_keys=True).encode(), digest_size=8).hexdigest()


class JudgedValues:
    """What a run compared. Each cluster stores a fingerprint of it, so `apply` can tell a later change."""

    def __init__(self, rule: DuplicateRule, nodes: NodeTable) -> None:
        self.names = list(nodes.columns)
        self.label = rule.all_labels[0] if len(rule.all_labels) == 1 else rule.all_labels
        self.signature = rule_signature(rule)
        self._values = dict(zip(nodes.element_ids, zip(*nodes.columns.values(), strict=True), strict=True))

    def fingerprints(self, members: Sequence[tuple[str, int | None]]) -> tuple[str, list[str]]:
        """Of a cluster and of each core that is only a part of it, from each member's id and core."""
        cores = [own for own in group_cores(members).values() if len(own) < len(members)]
        return self._of([node for node, _ in members]), list(map(self._of, cores))

    def _of(self, nodes: Sequence[str]) -> str:
        return fingerprint(self._values.get(node, ()) for node in nodes)


@dataclass(frozen=True)
class ResolvedCluster:
    """Nodes that are surely one: a resolved cluster, or one core of an uncertain cluster."""

    id: str
    uid: str
    rule: str
    fingerprint: str | None  # None on a cluster that `dedupe` did not make
    members: list[str]
    values: list[list[Any]]  # for each member, now
    terms: list[Any]  # the rule's labels, judged properties and signature, when it was judged
    labelled: bool  # every member still has the rule's label
    core: int | None = None  # None for a whole cluster

    @property
    def key(self) -> str:
        return self.id if self.core is None else f"{self.id} core {self.core}"

    def cores(
        self, numbers: Sequence[int | None], fingerprints: Collection[str]
    ) -> Iterator["ResolvedCluster"]:
        """`numbers` holds each member's core. `fingerprints` are those of the cores that `dedupe` stored.

        Merging one core changes the cluster, so a core is also as it was judged if its own values are.
        """
        unchanged = self.fingerprint in (None, fingerprint(self.values))
        for core, rows in group_cores(enumerate(numbers)).items():
            values = [self.values[row] for row in rows]
            current = fingerprint(values)
            judged = current if unchanged or current in fingerprints else ""
            yield replace(
                self,
                fingerprint=judged,
                members=[self.members[row] for row in rows],
                values=values,
                core=core,
            )

    def was_judged_by(self, rule: DuplicateRule) -> bool:
        """Whether the rule is as it was, as far as the cluster tells. Older ones store no signature."""
        current = (rule.all_labels, rule.judged_properties, rule_signature(rule))
        return all(stored in (None, now) for stored, now in zip(self.terms, current, strict=True))

    @cached_property
    def changed(self) -> bool:
        as_judged = self.fingerprint in (None, fingerprint(self.values))
        return len(set(self.members)) < 2 or not self.labelled or not as_judged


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


@dataclass
class Selection:
    """The clusters that a configuration asks to merge, and by rule the number of those that it does not."""

    wanted: list[ResolvedCluster] = field(default_factory=list)
    without_rule: Counter[str] = field(default_factory=Counter)
    of_changed_rule: Counter[str] = field(default_factory=Counter)
    cores_left: Counter[str] = field(default_factory=Counter)  # where the rule lacks merge = "cores"


def select_clusters(clusters: Iterable[ResolvedCluster], config: Config) -> Selection:
    """A configuration without any rule asks only for the clusters that the user has made."""
    selection = Selection()
    has_rules = bool(config.duplicates or config.references)
    fitting: dict[str, bool] = {}  # by a rule's name and stored terms
    for cluster in clusters:
        rule = config.duplicates.get(cluster.rule)
        if rule is None and (has_rules or cluster.fingerprint is not None):
            selection.without_rule[cluster.rule] += 1
            continue
        terms = repr((cluster.rule, cluster.terms))
        if terms not in fitting:
            fitting[terms] = rule is None or cluster.was_judged_by(rule)
        if not fitting[terms]:
            selection.of_changed_rule[cluster.rule] += 1
        elif cluster.core is not None and (rule is None or rule.merge != "cores"):
            selection.cores_left[cluster.rule] += 1
        else:
            selection.wanted.append(cluster)
    return selection


def join_overlapping(clusters: Sequence[ResolvedCluster]) -> list[list[ResolvedCluster]]:
    """Clusters of different rules that share a node are about the same thing."""
    by_member = defaultdict(list)
    for cluster in clusters:
        for member in cluster.members:
            by_member[member].append(cluster)
    groups, seen = [], set[str]()
    for first in sorted(clusters, key=lambda cluster: (cluster.rule, cluster.uid, cluster.core or 0)):
        group, waiting = [], [first]
        while waiting:
            if (cluster := waiting.pop()).key not in seen:
                seen.add(cluster.key)
                group.append(cluster)
                waiting += (other for member in cluster.members for other in by_member[member])
        if group:
            groups.append(group)
    return groups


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


# What keeps a cluster from being merged. The graph may have changed since it was judged.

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
        if len({scope_key(own[name] for name in rule.scope) for own in values.values()}) > 1:
            return f"the members differ in {' or '.join(rule.scope)}, which is the scope"
        for name in rule.must_agree:
            keys = {member: key for member, own in values.items() if (key := agreed_key(own[name]))}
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


def least_alike(group: Sequence[ResolvedCluster], merge: Merge) -> tuple[float, str]:
    """The likeness of the survivor's name to that of the member least like it, and that member."""
    traits = merge.traits
    names: dict[str, Any] = {}
    for cluster in group:
        judged_by = cluster.terms[1] or []
        if traits.name in judged_by:
            place = judged_by.index(traits.name)
            names |= {member: own[place] for member, own in zip(cluster.members, cluster.values, strict=True)}
    survivor, *others = merge.members
    if traits.name is None or names.get(survivor) is None:
        return 1.0, others[0]
    kind = traits.kinds[traits.name]
    by_name = {str(names[member]): member for member in others if names.get(member) is not None}
    likenesses = ((similarity(kind, names[survivor], names[member]), member) for member in by_name.values())
    return min(((own, member) for own, member in likenesses if own is not None), default=(1.0, others[0]))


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
