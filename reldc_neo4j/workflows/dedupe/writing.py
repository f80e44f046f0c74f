"""Makes the stored clusters equal to a result, which comes a batch of nodes at a time."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reldc_neo4j.applying.clusters import JudgedValues
from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.keys import KeyIndex, text_keys
from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.changes import Changes, TakenUids, plan_changes
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.result import Clustering, RuleClusters
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.background import PendingWrites
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.as_read import NodesAsRead
from reldc_neo4j.store.results import clusters as store
from reldc_neo4j.workflows.dedupe.inputs import RuleTables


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


class RuleBatch(NamedTuple):
    """The result for some nodes of one rule. It replaces all that is stored for them."""

    rule: str
    own: list[str]  # element ids
    as_read: NodeTable  # those nodes, and the other ends of their doubtful pairs
    places: NodeTable  # with a row for each place of `found`
    found: RuleClusters
    totals: Counter[str]  # what it adds to the fields of the rule's result


def batches_of(problem: Problem, read: RuleTables, clustering: Clustering) -> list[RuleBatch]:
    batches = []
    for nodes in problem.rules:
        as_read = read.tables[nodes.name]
        totals = clustering[nodes.name].totals()
        totals["skipped"] = len(as_read) - len(nodes)
        batch = RuleBatch(
            nodes.name, as_read.element_ids, as_read, problem.table(nodes), clustering[nodes.name], totals
        )
        batches.append(batch)
    return batches


class ClusterWriter:
    def __init__(self, database: Database, config: Config, run: str, batch_size: int) -> None:
        self._database = database
        self._config = config
        self._run = run
        self._batch_size = batch_size
        self._totals = {name: Counter[str]() for name in sorted(config.duplicates)}
        # By rule. None while a single batch is expected, which is compared with all that is stored.
        self._uids: dict[str, TakenUids] | None = None
        self._had_results = True
        self._node_keys: dict[str, list[Ints]] = {name: [] for name in config.duplicates}

    def expect_several(self, stored_uids: Mapping[str, list[str]], had_results: bool = True) -> None:
        """Announces that no batch holds all nodes of its rule."""
        self._uids = {name: TakenUids(uids) for name, uids in stored_uids.items()}
        self._had_results = had_results

    def write(self, batches: Iterable[RuleBatch], progress: Progress) -> None:
        for batch in batches:
            pending = self.writes(batch)
            with progress.step(f"Writing the clusters of {batch.rule}", pending.left) as advance:
                for count in pending:
                    advance(count)

    def writes(self, batch: RuleBatch) -> PendingWrites:
        """A stored cluster of the batch's nodes loses its members in other batches."""
        nodes = None if self._uids is None else batch.own if self._had_results else []
        clusters = [old for old in store.read_clusters(self._database, nodes) if old.rule == batch.rule]
        doubts = [old for old in store.read_doubts(self._database, nodes) if old.rule == batch.rule]
        uids = TakenUids([]) if self._uids is None else self._uids[batch.rule]
        changes = plan_changes(batch.rule, batch.places, batch.found, clusters, doubts, uids)
        if self._uids is not None:
            uids.add(change.cluster.uid for change in changes.changed)
        self._node_keys[batch.rule].append(text_keys(batch.own))
        return PendingWrites(len(changes.changed), self._write_changes(batch, changes))

    def _write_changes(self, batch: RuleBatch, changes: Changes) -> Iterator[int]:
        rule = self._config.duplicates[batch.rule]
        # Embeddings are too large to read twice.
        identifying = [name for name in batch.as_read.columns if rule.match.get(name) != "embedding"]
        as_read = NodesAsRead(rule.all_labels, batch.as_read.with_columns(identifying))
        judged = JudgedValues(rule, batch.as_read.with_columns(rule.judged_properties))
        skipped = set[str]()
        yield from store.write_changes(
            self._database, batch.rule, as_read, judged, changes, self._run, skipped, self._batch_size
        )
        # A new cluster is created with its fingerprint.
        if changes.keeps_any:
            nodes = None if self._uids is None else batch.own
            store.renew_fingerprints(self._database, batch.rule, judged, nodes)

        created = sum(change.cluster.element_id is None for change in changes.changed)
        totals = self._totals[batch.rule]
        totals.update(batch.totals)
        totals.update(created=created, updated=len(changes.changed) - created, removed=len(changes.stale))
        totals.update(skipped=len(skipped))

    def remove_strays(self, progress: Progress) -> None:
        """Removes the stored results that no batch has met. The batches must have held every node."""
        written = {
            name: (counts["clusters"], counts["doubtful_pairs"]) for name, counts in self._totals.items()
        }
        stored = store.count_clusters(self._database)
        if all((counts.clusters, counts.doubtful_pairs) == written.get(counts.rule) for counts in stored):
            return
        met = {name: KeyIndex.of(np.concatenate(keys)) for name, keys in self._node_keys.items()}

        def is_stray(rule: str, nodes: Iterable[str]) -> bool:
            return rule not in met or bool((met[rule].find(text_keys(nodes)) < 0).all())

        clusters = [old for old in store.each_cluster(self._database) if is_stray(old.rule, old.members)]
        doubts = [old for old in store.each_doubt(self._database) if is_stray(old.rule, [old.a, old.b])]
        store.remove(self._database, clusters, doubts)
        for name, count in sorted(Counter(old.rule for old in clusters).items()):
            if name in self._totals:
                self._totals[name]["removed"] += count
            else:
                progress.note(f"Removed the clusters of {name!r}, which is no longer a rule.")

    def results(self, progress: Progress) -> list[RuleResult]:
        results = []
        for name, totals in self._totals.items():
            if skipped := totals["skipped"]:
                progress.note(
                    f"Nodes of {name} left for the next run, as they changed meanwhile: {skipped:,}."
                )
            results.append(RuleResult(name, self._config.duplicates[name].label_text, **totals))
        return results
