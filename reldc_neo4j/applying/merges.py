"""Which clusters become one node, and which member survives."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any

from reldc_neo4j.applying.plan import Merge
from reldc_neo4j.applying.values import identity
from reldc_neo4j.config import Config
from reldc_neo4j.config.model import KeepRule

CHANGED = "changed since it was judged; run `reldc dedupe` again"


def fingerprint(members: Iterable[Sequence[Any]]) -> str:
    """Of the values that the members were judged by, in any order of members."""
    text = repr(sorted(identity(list(values)) for values in members))
    return blake2b(text.encode(errors="backslashreplace"), digest_size=8).hexdigest()


@dataclass(frozen=True)
class ResolvedCluster:
    id: str
    uid: str
    rule: str
    fingerprint: str | None  # None on a cluster that `dedupe` did not make
    members: list[str]
    values: list[list[Any]]  # for each member, now
    labelled: bool  # every member still has the rule's label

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


def join_overlapping(clusters: Sequence[ResolvedCluster]) -> list[list[ResolvedCluster]]:
    """Clusters of different rules that share a node are about the same thing."""
    by_member = defaultdict(list)
    for cluster in clusters:
        for member in cluster.members:
            by_member[member].append(cluster)
    groups, seen = [], set[str]()
    for first in sorted(clusters, key=lambda cluster: (cluster.rule, cluster.uid)):
        group, waiting = [], [first]
        while waiting:
            if (cluster := waiting.pop()).id not in seen:
                seen.add(cluster.id)
                group.append(cluster)
                waiting += (other for member in cluster.members for other in by_member[member])
        if group:
            groups.append(group)
    return groups


def plan_merge(group: Sequence[ResolvedCluster], members: Mapping[str, Member], config: Config) -> Merge:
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
    for name in sorted({cluster.rule for cluster in group} & config.duplicates.keys()):
        keep = config.duplicates[name].keep | keep
    clusters = {cluster.id: frozenset(cluster.members) for cluster in group}
    return Merge(
        [member.id for member in ranked], clusters, keep, sum(member.degree for member in ranked[1:])
    )
