"""Makes the stored clusters equal to a result that comes a part at a time."""

from collections.abc import Iterator
from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.changes import TakenUids
from reldc_neo4j.duplicates.result import Clustering
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.graph.spooled import SpooledGraph
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.results import clusters as store
from reldc_neo4j.workflows.dedupe.inputs import RuleTables
from reldc_neo4j.workflows.dedupe.writing import ClusterWriter, RuleResult, note_removed_rules, note_skipped


class PartResult(NamedTuple):
    read: RuleTables
    tables: dict[str, NodeTable]  # by rule, with a row for each place
    found: Clustering


class PartWriter:
    def __init__(self, database: Database, config: Config, run: str, batch_size: int) -> None:
        self._database, self._config, self._run, self._batch_size = database, config, run, batch_size
        self._totals: dict[str, RuleResult] = {}
        self._had_results = bool(store.count_clusters(database))
        self._uids = {
            name: TakenUids(store.read_outline(database, name, []).uids) for name in config.duplicates
        }

    def writes(self, part: PartResult) -> Iterator[int]:
        read, tables, found = part
        writer = ClusterWriter(self._database, read, self._run, self._batch_size, SILENT)
        for name, table in tables.items():
            result = yield from writer.part_writes(
                name, table, found[name], self._had_results, self._uids[name]
            )
            if earlier := self._totals.get(name):
                result = RuleResult(
                    name, result.label, *np.add(astuple(earlier)[2:], astuple(result)[2:]).tolist()
                )
            self._totals[name] = result

    def finish(self, graph: SpooledGraph, progress: Progress) -> list[RuleResult]:
        """Removes the stored results that no part has met, as none of their nodes is under their rule now."""
        rules, gone = self._config.duplicates, set[str]()
        ruled = {
            name: [
                number
                for number, labels in enumerate(graph.label_sets)
                if not set(labels).isdisjoint(rule.all_labels)
            ]
            for name, rule in rules.items()
        }

        def is_stray(rule: str, nodes: list[str]) -> bool:
            numbers = graph.numbers(nodes)
            return not np.isin(graph.node_labels[numbers[numbers >= 0]], ruled.get(rule, [])).any()

        stored = {
            own.rule: (own.clusters, own.doubtful_pairs) for own in store.count_clusters(self._database)
        }
        written = {name: (own.clusters, own.doubtful_pairs) for name, own in self._totals.items()}
        if any(counts != written.get(name) for name, counts in stored.items()):
            clusters = [
                old for old in store.each_cluster(self._database) if is_stray(old.rule, list(old.members))
            ]
            doubts = [old for old in store.each_doubt(self._database) if is_stray(old.rule, [old.a, old.b])]
            store.remove(self._database, clusters, doubts)
            gone = {old.rule for old in clusters} - rules.keys()
        note_removed_rules(gone, progress)
        for name, result in self._totals.items():
            note_skipped(name, result.skipped, progress)
        return list(self._totals.values())
