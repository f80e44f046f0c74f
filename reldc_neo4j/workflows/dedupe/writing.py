"""Makes the stored clusters equal to a result."""

from collections.abc import Collection, Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reldc_neo4j.applying.merges import JudgedValues
from reldc_neo4j.compute.arrays import either
from reldc_neo4j.duplicates.changes import Changes, Cluster, Doubt, TakenUids, plan_changes
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.result import NO_CORE, Clustering, RuleClusters
from reldc_neo4j.duplicates.snapshot.patching import PatchedClusters
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.identity import NodesAsRead
from reldc_neo4j.store.results import clusters as store
from reldc_neo4j.workflows.dedupe.incremental import Increment
from reldc_neo4j.workflows.dedupe.inputs import RuleTables
from reldc_neo4j.workflows.dedupe.touched import Touched, read_touched


@dataclass(frozen=True)
class RuleResult:
    rule: str
    label: str  # `A|B` for several
    nodes: int
    clusters: int  # of two or more
    resolved: int
    uncertain: int
    members: int
    doubtful_pairs: int
    # What this run did to the stored clusters.
    created: int
    updated: int
    removed: int
    in_cores: int = 0  # the members that are surely one with another
    skipped: int = 0  # nodes that another writer deleted or changed meanwhile


class _Written(NamedTuple):
    created: int
    updated: int
    removed: int
    skipped: int

    @classmethod
    def of(cls, changes: Changes, gone: set[str]) -> "_Written":
        created = sum(change.cluster.element_id is None for change in changes.changed)
        return cls(created, len(changes.changed) - created, len(changes.stale), len(gone))


@dataclass(frozen=True)
class ClusterWriter:
    database: Database
    read: RuleTables
    run: str
    batch_size: int
    progress: Progress

    def write_all(self, problem: Problem, found: Clustering) -> list[RuleResult]:
        clusters, doubts = store.read_clusters(self.database), store.read_doubts(self.database)
        orphans = [old for old in clusters if old.rule not in found]
        store.remove(self.database, orphans, [old for old in doubts if old.rule not in found])
        note_removed_rules({old.rule for old in orphans}, self.progress)
        results = []
        for nodes in problem.rules:
            name = nodes.name
            changes = plan_changes(name, problem.table(nodes), found[name], *_of_rule(name, clusters, doubts))
            results.append(
                self._result(name, found[name], self._write(name, self.read.tables[name], changes))
            )
        return results

    def part_writes(
        self, name: str, table: NodeTable, found: RuleClusters, has_earlier: bool, uids: TakenUids
    ) -> Generator[int, None, RuleResult]:
        """Of some of the rule's nodes. A stored cluster of theirs loses its members in other parts."""
        nodes, gone = table.element_ids if has_earlier else [], set[str]()
        stored = _of_rule(
            name, store.read_clusters(self.database, nodes), store.read_doubts(self.database, nodes)
        )
        changes = plan_changes(name, table, found, *stored, uids)
        uids.add(change.cluster.uid for change in changes.changed)
        yield from self._writes(name, self.read.tables[name], changes, gone, table)
        return self._result(name, found, _Written.of(changes, gone))

    def write_increment(self, increment: Increment) -> list[RuleResult]:
        """Compares only the clusters that may differ, unless the stored totals show that others do."""
        results = []
        for name, patched in sorted(increment.clusters.items()):
            found, (uids, members) = patched.clusters, increment.outlines[name]
            touched = read_touched(self.database, self.read, name, patched, members)
            if touched.leaves_equal_counts(found, increment.totals[name]):
                written = self._write_touched(name, patched, touched, set(uids))
            else:
                table = self.read.tables[name].take(patched.rows.tolist())
                old = _of_rule(name, store.read_clusters(self.database), store.read_doubts(self.database))
                written = self._write(name, table, plan_changes(name, self._judged(name, table), found, *old))
            results.append(self._result(name, found, written))
        return results

    def _write_touched(
        self, name: str, patched: PatchedClusters, touched: Touched, uids: set[str]
    ) -> _Written:
        whole, found = self.read.tables[name], patched.clusters
        pairs, places = either(touched.flags[found.doubtful]), np.flatnonzero(touched.flags)
        # The other ends of the doubts take part as lone nodes.
        wider = np.union1d(places, found.doubtful[pairs])
        part = found.take(wider, pairs)
        part = replace(part, labels=np.where(touched.flags[wider], part.labels, -1 - np.arange(len(wider))))
        table = whole.take(patched.rows[wider].tolist())
        changes = plan_changes(name, self._judged(name, table), part, touched.clusters, touched.doubts, uids)
        return self._write(name, table, changes, whole.take(patched.rows[places].tolist()))

    def _write(
        self, name: str, table: NodeTable, changes: Changes, stamped: NodeTable | None = None
    ) -> _Written:
        gone = set[str]()
        with self.progress.step(f"Writing the clusters of {name}", len(changes.changed)) as advance:
            for count in self._writes(name, table, changes, gone, stamped):
                advance(count)
        return _Written.of(changes, gone)

    def _writes(
        self, name: str, table: NodeTable, changes: Changes, gone: set[str], stamped: NodeTable | None
    ) -> Iterator[int]:
        """Without `stamped`, all of the rule's clusters are stamped."""
        rule = self.read.config.duplicates[name]
        # Embeddings are too large to read twice.
        identifying = [column for column in table.columns if rule.match.get(column) != "embedding"]
        as_read = NodesAsRead(rule.all_labels, table.with_columns(identifying))
        judged = JudgedValues(rule, self._judged(name, table if stamped is None else stamped))
        yield from store.write_changes(
            self.database, name, as_read, judged, changes, self.run, gone, self.batch_size
        )
        # A new cluster is created with its fingerprint.
        if changes.keeps_any:
            store.renew_fingerprints(self.database, name, judged, whole=stamped is None)

    def _judged(self, name: str, table: NodeTable) -> NodeTable:
        return table.with_columns(self.read.config.duplicates[name].judged_properties)

    def _result(self, name: str, found: RuleClusters, written: _Written) -> RuleResult:
        skipped = written.skipped + len(self.read.tables[name]) - len(found.labels)
        note_skipped(name, skipped, self.progress)
        clusters, resolved, members = found.counts()
        return RuleResult(
            rule=name,
            label=self.read.config.duplicates[name].label_text,
            nodes=len(found.labels),
            clusters=clusters,
            resolved=resolved,
            uncertain=clusters - resolved,
            members=members,
            doubtful_pairs=len(found.doubtful),
            created=written.created,
            updated=written.updated,
            removed=written.removed,
            in_cores=int((found.cores != NO_CORE).sum()),
            skipped=skipped,
        )


def note_removed_rules(names: Collection[str], progress: Progress) -> None:
    for name in sorted(names):
        progress.note(f"Removed the clusters of {name!r}, which is no longer a rule.")


def note_skipped(rule: str, count: int, progress: Progress) -> None:
    if count:
        progress.note(f"Nodes of {rule} left for the next run, as they changed meanwhile: {count:,}.")


def _of_rule(
    name: str, clusters: Sequence[Cluster], doubts: Sequence[Doubt]
) -> tuple[list[Cluster], list[Doubt]]:
    return [old for old in clusters if old.rule == name], [old for old in doubts if old.rule == name]
