"""A later run, whose batch is the nodes that have changed since the latest whole one."""

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Self

import numpy as np

from reldc_neo4j.compute.arrays import either
from reldc_neo4j.compute.keys import row_keys, text_keys
from reldc_neo4j.compute.memory import fits_whole, parse_size
from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.auto.fields import NODES, RESTORED
from reldc_neo4j.duplicates.changes import Cluster, Doubt
from reldc_neo4j.duplicates.settings import AutoSettings
from reldc_neo4j.duplicates.snapshot.contents import RuleSnapshot
from reldc_neo4j.duplicates.snapshot.differences import Differences, NodeStates, compare
from reldc_neo4j.duplicates.snapshot.patching import PatchedClusters, patch_segments
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.fetch import read_properties
from reldc_neo4j.store.graph.schema import Schema
from reldc_neo4j.store.results.clusters import (
    ClusterCounts,
    count_clusters,
    read_clusters,
    read_doubts,
    read_outline,
)
from reldc_neo4j.store.runs import Run, read_runs
from reldc_neo4j.workflows.dedupe.index import DuplicateIndex, kept_index
from reldc_neo4j.workflows.dedupe.inputs import (
    RuleTables,
    link_reader,
    nearby_problem,
    read_nearby,
    read_states,
    state_columns,
)
from reldc_neo4j.workflows.dedupe.writing import ClusterWriter, RuleBatch

FEWEST_NODES = 10_000  # a smaller graph gets a whole run, which takes seconds
# Only a whole run moves misplaced values back. That must not be needed for more than this share of nodes.
_MISPLACED = 0.01
_NEW_NODE_BYTES = 50_000  # with its surroundings and its candidates


@dataclass(frozen=True)
class LaterRun:
    database: Database
    config: Config
    schema: Schema
    index: DuplicateIndex
    runs_since: list[str]
    states: dict[str, NodeStates]  # by rule
    differences: dict[str, Differences]

    @classmethod
    def plan(
        cls,
        database: Database,
        config: Config,
        schema: Schema,
        settings: AutoSettings,
        terms: str,
        memory: str | None,
        progress: Progress,
    ) -> Self | None:
        """None where a whole run is needed."""
        index = kept_index(database, config, settings.attributes_only)
        if index is None or index.terms != terms:
            return None
        rules = index.rules()
        if sum(len(rule.nodes.labels) for rule in rules) < FEWEST_NODES:
            return None
        runs_since = _runs_since(read_runs(database), index.run)
        if runs_since is None or any(map(_has_misplaced_values, rules)):
            return None
        with progress.step("Reading the nodes"):
            states = read_states(database, config, schema)
        differences = {name: compare(index.of_rule(name), states[name]) for name in states}
        if any(changed.has_drifted for changed in differences.values()):
            return None
        new_nodes = sum(len(changed.new_ids) for changed in differences.values())
        if memory and not fits_whole(new_nodes * _NEW_NODE_BYTES, parse_size(memory)):
            return None
        return cls(database, config, schema, index, runs_since, states, differences)

    def run(self, precision: float, writer: ClusterWriter, progress: Progress) -> None:
        """Compares only the clusters that may differ, unless the stored totals show that others do."""
        database = self.database
        seeds = sorted({node for changed in self.differences.values() for node in changed.new_ids})
        with progress.step("Reading around the changed nodes"):
            read = RuleTables(database, self.config, self.schema, seeds)
            nodes = read_nearby(link_reader(database, self.config, self.schema), self.config, seeds)
            problem = nearby_problem(read, nodes)
        # The server collects the outlines and totals while this thread weighs.
        with ThreadPoolExecutor(1) as pool:
            outlines = {
                name: pool.submit(read_outline, database, name, self.runs_since) for name in self.states
            }
            counted = pool.submit(count_clusters, database)
            index = self.index
            patches = patch_segments(
                index.segments, index.weights, problem, self.differences, precision, progress
            )

        stored = {counts.rule: counts for counts in counted.result()}
        is_intact = stored.keys() <= patches.keys()
        for name, rule_patches in patches.items():
            touched = self._read_touched(name, rule_patches, outlines[name].result().members)
            is_intact &= _leaves_equal_counts(rule_patches, *touched, stored.get(name))
        writer.expect_several({name: outline.result().uids for name, outline in outlines.items()})
        writer.write(self._batches(patches, is_intact), progress)
        if not is_intact:
            writer.remove_strays(progress)

    def _read_touched(
        self, rule: str, patches: list[PatchedClusters], nodes: list[str]
    ) -> tuple[list[Cluster], list[Doubt]]:
        """The stored results of the touched nodes, and of the given ones.

        A stored cluster of such a node touches its other members too, and they their new clusters.
        """
        clusters = dict[str | None, Cluster]()
        read = set[str]()
        while True:
            for patch in patches:
                patch.touch(nodes)
            touched = {
                node for patch in patches for node in patch.element_ids(np.flatnonzero(patch.is_touched))
            }
            if touched == read:
                break
            more = [old for old in read_clusters(self.database, sorted(touched - read)) if old.rule == rule]
            clusters |= {old.element_id: old for old in more}
            nodes = [node for old in more for node in old.members]
            read = touched
        doubts = [old for old in read_doubts(self.database, sorted(read)) if old.rule == rule]
        return list(clusters.values()), doubts

    def _batches(self, patches: dict[str, list[PatchedClusters]], is_intact: bool) -> Iterator[RuleBatch]:
        for name, rule_patches in patches.items():
            for patch in rule_patches:
                if not is_intact:
                    patch.is_touched[:] = True
                yield self._batch(name, patch)

    def _batch(self, name: str, patch: PatchedClusters) -> RuleBatch:
        """Of the touched nodes. The other ends of their doubtful pairs take part as lone nodes."""
        clusters = patch.clusters
        pairs = either(patch.is_touched[clusters.doubtful])
        places = np.union1d(np.flatnonzero(patch.is_touched), clusters.doubtful[pairs])
        element_ids = patch.element_ids(places)
        as_read = self._unchanged(name, element_ids)

        rows = {node: row for row, node in enumerate(as_read.element_ids)}
        is_at_hand = np.array([node in rows for node in element_ids], np.bool_)
        places = places[is_at_hand]
        pairs &= np.isin(clusters.doubtful, places).all(axis=1)
        as_read = as_read.take([rows[node] for node in element_ids if node in rows])
        is_touched = patch.is_touched[places]
        part = clusters.take(places, pairs)
        part = replace(part, labels=np.where(is_touched, part.labels, -1 - np.arange(len(places))))

        totals = clusters.totals()
        totals["skipped"] = int((~is_at_hand).sum())
        touched_ids = patch.element_ids(places[is_touched])
        judged = as_read.with_columns(self.config.duplicates[name].judged_properties)
        return RuleBatch(name, touched_ids, as_read, judged, part, totals)

    def _unchanged(self, name: str, element_ids: list[str]) -> NodeTable:
        """Those of the nodes whose values are still as they were before the weighing."""
        rule = self.config.duplicates[name]
        names = state_columns(self.config, rule)
        table = read_properties(self.database, rule.all_labels, names, among=element_ids)
        states = self.states[name]
        before = states.value_keys[states.by_key.find(text_keys(table.element_ids))]
        is_same = before == row_keys(table.columns.values(), len(table))
        return table.take(np.flatnonzero(is_same).tolist())


def _leaves_equal_counts(
    patches: list[PatchedClusters], clusters: list[Cluster], doubts: list[Doubt], stored: ClusterCounts | None
) -> bool:
    """Whether the stored totals equal those of the touched results plus those of the untouched nodes.

    They do, unless someone has changed the stored clusters. `clusters` and `doubts` are the touched ones.
    """
    expected = Counter(
        clusters=len(clusters),
        resolved=sum(old.status == "resolved" for old in clusters),
        members=sum(len(old.members) for old in clusters),
        doubtful_pairs=len(doubts),
    )
    counted = list(expected)
    for patch in patches:
        pairs = ~either(patch.is_touched[patch.clusters.doubtful])
        expected.update(patch.clusters.take(np.flatnonzero(~patch.is_touched), pairs).totals())
    return all(expected[name] == getattr(stored, name, 0) for name in counted)


def _runs_since(runs: Sequence[Run], whole: str | None) -> list[str] | None:
    """None if that run did not finish, or if another method has replaced its clusters."""
    dedupe_runs = [run for run in runs if run.command == "dedupe"]
    later = list(takewhile(lambda run: run.uid != whole, dedupe_runs))
    is_finished = len(later) < len(dedupe_runs) and dedupe_runs[len(later)].state == "finished"
    if is_finished and all(run.settings.get("method") == "auto" for run in later):
        return [run.uid for run in later]
    return None


def _has_misplaced_values(rule: RuleSnapshot) -> bool:
    return bool(rule.statistics.facts[RESTORED] > _MISPLACED * rule.statistics.facts[NODES])
