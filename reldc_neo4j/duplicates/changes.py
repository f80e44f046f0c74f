"""What has to be written so that the stored clusters equal a new result."""

from collections import Counter
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b
from itertools import count

import numpy as np

from reldc_neo4j.duplicates.result import NO_CORE, RuleClusters
from reldc_neo4j.graph import NodeTable

# Finer differences are noise, and would make every run rewrite every score.
_DIGITS = 4


@dataclass(frozen=True)
class Cluster:
    uid: str
    rule: str
    status: str  # "resolved" or "uncertain"
    members: dict[str, float]  # the score of each element id
    element_id: str | None = None  # None until it is stored
    cores: dict[str, int] = field(default_factory=dict)  # of the members that are in one


@dataclass(frozen=True)
class Doubt:
    rule: str
    a: str
    b: str
    score: float
    element_id: str | None = None


@dataclass(frozen=True)
class ClusterChange:
    cluster: Cluster
    joining: dict[str, float]  # new members, and members with a new score or core
    leaving: list[str]

    def without(self, nodes: set[str]) -> "ClusterChange | None":
        """None if too few members are left for a new cluster."""
        if nodes.isdisjoint(self.joining):
            return self
        joining = {node: score for node, score in self.joining.items() if node not in nodes}
        if self.cluster.element_id is None and len(joining) < 2:
            return None
        return ClusterChange(self.cluster, joining, [*self.leaving, *(nodes & self.joining.keys())])


@dataclass(frozen=True)
class Changes:
    stale: list[Cluster]
    changed: list[ClusterChange]
    stale_doubts: list[Doubt]
    new_doubts: list[Doubt]
    keeps_any: bool  # of the stored clusters, changed or not


def plan_changes(
    rule: str,
    nodes: NodeTable,
    result: RuleClusters,
    stored: Sequence[Cluster],
    doubts: Sequence[Doubt],
    other_uids: Container[str] = (),
) -> Changes:
    """Compares one rule's result with what is stored for it. `nodes` has a row for each place."""
    ids = nodes.element_ids
    scores = result.scores.round(_DIGITS).tolist()
    core_numbers = result.cores.tolist()
    groups = [group.tolist() for group in result.clusters()]
    predecessors = _inherit([[ids[place] for place in group] for group in groups], stored)
    kept = {old.element_id for old in predecessors.values()}
    uids = _Uids(other_uids, {old.uid for old in predecessors.values()})
    changed = []
    for number, group in enumerate(groups):
        members = {ids[place]: scores[place] for place in group}
        cores = {ids[place]: core_numbers[place] for place in group if core_numbers[place] != NO_CORE}
        status = "resolved" if len(cores) == len(members) and not any(cores.values()) else "uncertain"
        old = predecessors.get(number) or Cluster(uids.new(rule, nodes, group[0]), rule, "", {})
        if (old.status, old.members, old.cores) != (status, members, cores):
            joining = {
                node: score
                for node, score in members.items()
                if (old.members.get(node), old.cores.get(node)) != (score, cores.get(node))
            }
            leaving = [node for node in old.members if node not in members]
            cluster = Cluster(old.uid, rule, status, members, old.element_id, cores)
            changed.append(ClusterChange(cluster, joining, leaving))
    stale = [old for old in stored if old.element_id not in kept]
    stale_doubts, new_doubts = _plan_doubts(rule, ids, result, doubts)
    return Changes(stale, changed, stale_doubts, new_doubts, bool(kept))


def _plan_doubts(
    rule: str, ids: Sequence[str], result: RuleClusters, stored: Sequence[Doubt]
) -> tuple[list[Doubt], list[Doubt]]:
    """The stored doubtful pairs to remove, and those to create. A pair with a new score is in both."""
    pairs = zip(result.doubtful.tolist(), result.doubtful_scores.round(_DIGITS).tolist(), strict=True)
    wanted = {frozenset((ids[a], ids[b])): Doubt(rule, ids[a], ids[b], score) for (a, b), score in pairs}
    stale = []
    for doubt in stored:
        pair = frozenset((doubt.a, doubt.b))
        if pair in wanted and wanted[pair].score == doubt.score:
            del wanted[pair]
        else:
            stale.append(doubt)
    return stale, list(wanted.values())


def _inherit(groups: Sequence[Sequence[str]], stored: Sequence[Cluster]) -> dict[int, Cluster]:
    """The stored cluster whose uid each new group takes over; the largest overlaps choose first.

    Writing one group never lessens another's overlap, so an interrupted run and its repeat agree on the uids.
    """
    group_of = {node: number for number, group in enumerate(groups) for node in group}
    overlaps = Counter(
        (group_of[node], index)
        for index, old in enumerate(stored)
        for node in old.members
        if node in group_of
    )
    predecessors: dict[int, Cluster] = {}
    taken: set[int] = set()
    for number, index in sorted(overlaps, key=lambda pair: (-overlaps[pair], pair[0], stored[pair[1]].uid)):
        if number not in predecessors and index not in taken:
            predecessors[number] = stored[index]
            taken.add(index)
    return predecessors


class TakenUids:
    """A set of uids that keeps only their 8-byte hashes. A collision merely makes a cluster get another."""

    def __init__(self, uids: Iterable[str]) -> None:
        self._hashes = np.zeros(0, np.int64)
        self.add(uids)

    def add(self, uids: Iterable[str]) -> None:
        self._hashes = np.sort(np.append(self._hashes, np.fromiter(map(hash, uids), np.int64)))

    def __contains__(self, uid: object) -> bool:
        place = self._hashes.searchsorted(hash(uid))
        return bool(place < len(self._hashes) and self._hashes[place] == hash(uid))


class _Uids:
    """A new cluster is named after its first member's values, so equal graphs get equal uids."""

    def __init__(self, others: Container[str], taken: set[str]) -> None:
        self._others = others
        self._taken = taken
        self._attempts: dict[str, count[int]] = {}

    def new(self, rule: str, nodes: NodeTable, place: int) -> str:
        content = repr([rule, *(column[place] for column in nodes.columns.values())])
        attempts = self._attempts.setdefault(content, count())
        while True:
            uid = blake2b(f"{content}{next(attempts)}".encode(), digest_size=8).hexdigest()
            if uid not in self._taken and uid not in self._others:
                self._taken.add(uid)
                return uid
