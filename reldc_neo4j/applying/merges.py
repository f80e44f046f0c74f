"""Which clusters become one node, and which member survives."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from hashlib import blake2b
from typing import Any, TypeVar

from reldc_neo4j.applying.plan import Merge
from reldc_neo4j.applying.values import identity
from reldc_neo4j.config import Config, DuplicateRule
from reldc_neo4j.config.model import KeepRule
from reldc_neo4j.graph import NodeTable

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


class JudgedValues:
    """What a run compared. Each cluster stores a fingerprint of it, so `apply` can tell a later change."""

    def __init__(self, labels: Sequence[str], nodes: NodeTable) -> None:
        self.element_ids, self.names = nodes.element_ids, list(nodes.columns)
        self.label = labels[0] if len(labels) == 1 else labels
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
            judged = fingerprint(values) if unchanged or fingerprint(values) in fingerprints else ""
            yield replace(
                self,
                fingerprint=judged,
                members=[self.members[row] for row in rows],
                values=values,
                core=core,
            )

    @property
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


def wanted_clusters(
    clusters: Sequence[ResolvedCluster], config: Config
) -> tuple[list[ResolvedCluster], dict[str, int]]:
    """Those that the rules ask to merge, and the number of the other cores by rule."""
    asking = {name for name, rule in config.duplicates.items() if rule.merge == "cores"}
    left = Counter(one.rule for one in clusters if one.core is not None and one.rule not in asking)
    return [one for one in clusters if one.core is None or one.rule in asking], dict(sorted(left.items()))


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


def plan_merge(
    group: Sequence[ResolvedCluster], members: Mapping[str, Member], rules: Mapping[str, DuplicateRule]
) -> Merge:
    """The member with the most relationships survives, so that the fewest have to move."""
    judged = {
        member: identity(values)
        for cluster in group
        for member, values in zip(cluster.members, cluster.values, strict=True)
    }
    ranked = sorted(
        (members[member] for member in judged),
        key=lambda member: (
            -member.own_degree,
            -member.property_count,
            member.key or "",
            judged[member.id],
            member.id,
        ),
    )
    keep: dict[str, KeepRule] = {}
    separators: dict[str, str] = {}
    for name in sorted({cluster.rule for cluster in group} & rules.keys()):
        keep, separators = rules[name].keep | keep, rules[name].separators | separators
    clusters = {cluster.id: frozenset(cluster.members) for cluster in group if cluster.core is None}
    cores = {
        (cluster.id, cluster.core): frozenset(cluster.members)
        for cluster in group
        if cluster.core is not None
    }
    moves = sum(member.degree for member in ranked[1:])
    return Merge([member.id for member in ranked], clusters, keep, moves, cores=cores, separators=separators)
