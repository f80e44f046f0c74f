"""Which clusters are to be merged, and whether they are still as they were judged."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import blake2b
from typing import Any, TypeVar

from reldc_neo4j.applying.values import identity
from reldc_neo4j.config import Config, DuplicateRule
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
    return {core: in_core for core, in_core in sorted(cores.items()) if len(in_core) > 1}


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
        cores = [core for core in group_cores(members).values() if len(core) < len(members)]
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
    groups = []
    seen = set[str]()
    for first in sorted(clusters, key=lambda cluster: (cluster.rule, cluster.uid, cluster.core or 0)):
        group = []
        waiting = [first]
        while waiting:
            if (cluster := waiting.pop()).key not in seen:
                seen.add(cluster.key)
                group.append(cluster)
                waiting += (other for member in cluster.members for other in by_member[member])
        if group:
            groups.append(group)
    return groups
