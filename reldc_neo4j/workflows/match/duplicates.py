"""Finds the existing duplicates of a node that is not stored yet."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from reldc_neo4j.compute.arrays import Ints, either
from reldc_neo4j.compute.keys import text_keys
from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.auto.features.competition import HOPELESS
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.snapshot.differences import compare, has_drifted, node_states
from reldc_neo4j.duplicates.snapshot.nearby import NewNodes
from reldc_neo4j.duplicates.snapshot.recent import RecentNodes
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph.neighbourhood import LinkedNode, NodeLink
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.database import Database, batches
from reldc_neo4j.store.short_reads import ShortReads
from reldc_neo4j.workflows.dedupe.checks import check_rules
from reldc_neo4j.workflows.dedupe.inputs import (
    RuleTables,
    link_reader,
    nearby_problem,
    read_nearby,
    state_columns,
)
from reldc_neo4j.workflows.dedupe.snapshots import KeptSnapshot, any_snapshot
from reldc_neo4j.workflows.match.records import ASKED, Match


class _Option(NamedTuple):
    members: list[str]  # the surest first
    is_recent: bool
    evidence: dict[str, float]


class DuplicateMatcher:
    def __init__(self, database: Database, config: Config, progress: Progress) -> None:
        self._database, self._config, self._progress = database, config, progress
        self._kept: KeptSnapshot = any_snapshot(database, config, check_rules(database, config), progress)
        self.refresh()

    def refresh(self) -> None:
        schema = check_rules(self._database, self._config)
        self._verdicts_only = RuleTables(self._database, self._config, schema, [])
        read = RuleTables(self._database, self._config, schema)
        differences = {name: compare(rule, read.states[name]) for name, rule in self._kept.rules.items()}
        if has_drifted(self._kept.rules, differences):
            self._kept = any_snapshot(self._database, self._config, schema, self._progress, anew=True)
            differences = {name: compare(rule, read.states[name]) for name, rule in self._kept.rules.items()}
        database = ShortReads(self._database.driver, self._database.name)
        self._reader = link_reader(database, self._config, schema, self._kept.naming_properties())
        self._recent = {
            name: RecentNodes(self._kept.rules[name], own.dissolved) for name, own in differences.items()
        }
        for name, own in differences.items():
            self._index(name, own.new_ids(read.tables[name]))

    def add(self, nodes: list[str]) -> None:
        for name, rule in self._kept.rules.items():
            clusters = rule.clusters_of(text_keys(nodes))
            clusters = np.setdiff1d(clusters[clusters >= 0], self._recent[name].dissolved)
            self._recent[name].dissolved = np.append(self._recent[name].dissolved, clusters)
            self._index(name, sorted({*nodes, *rule.nodes.element_ids.take(rule.members(clusters))}))

    def match(
        self,
        name: str,
        values: str | Mapping[str, Any],
        links: list[NodeLink],
        labels: Sequence[str],
        count: int,
    ) -> list[Match]:
        settings = self._config.duplicates[name]
        given = {next(iter(settings.match)): values} if isinstance(values, str) else values
        if all(given.get(column) is None for column in settings.match):
            raise DataError(f"The node has none of the properties to compare: {', '.join(settings.match)}.")
        if labels and set(labels).isdisjoint(settings.all_labels):
            raise DataError(f"[duplicates.{name}] is for nodes with the label {settings.label_text}.")
        node = LinkedNode(labels or settings.all_labels[:1], given, False, links)
        while (matches := self._checked(name, self._options(name, node, count))) is None:
            pass
        return matches

    def _new_nodes(self, name: str, problem: Problem, element_ids: Iterable[str]) -> NewNodes:
        return NewNodes(self._kept.rules, self._kept.weights, problem, {name: list(element_ids)})

    def _index(self, name: str, element_ids: list[str]) -> None:
        for batch in batches(element_ids):
            problem = nearby_problem(self._verdicts_only, read_nearby(self._reader, self._config, batch))
            new = self._new_nodes(name, problem, batch)
            if len(new.nodes[name]):
                self._recent[name].add(*new.vectors(name))

    def _options(self, name: str, node: LinkedNode, count: int) -> list[_Option]:
        nodes = read_nearby(self._reader, self._config, [], {ASKED: node})
        if missing := [link.other for link in node.links if link.other not in nodes]:
            raise DataError(f"No node has the element id {missing[0]!r}.")
        problem = nearby_problem(self._verdicts_only, nodes)
        new = self._new_nodes(name, problem, [ASKED])
        clusters, recent = self._recent[name].find(new.queries(name))
        if recent:
            problem = nearby_problem(
                self._verdicts_only, nodes | read_nearby(self._reader, self._config, recent)
            )
            new = self._new_nodes(name, problem, [ASKED, *recent])
        run = new.beside({name: clusters})
        rule, places = run.rules[name], run.places[name]
        scored = rule.score(run.stand_ins)
        [own] = rule.start[places.nodes.places(problem.graph.numbers([ASKED]))]
        rows = np.flatnonzero(either(scored.pairs == own) & (scored.log_odds > HOPELESS))
        pairs = scored.pairs[rows[np.argsort(-scored.log_odds[rows], kind="stable")[:count]]]
        names, added = scored.pieces(pairs)
        options = []
        for other, row in zip((pairs.sum(axis=1) - own).tolist(), added.tolist(), strict=True):
            members: Ints = np.flatnonzero(rule.start == other)
            evidence = {piece: amount for piece, amount in zip(names, row, strict=True) if amount == amount}
            options.append(
                _Option(places.element_ids(problem, members), members[0] < len(places.nodes), evidence)
            )
        return options

    def _checked(self, name: str, options: list[_Option]) -> list[Match] | None:
        """None if a node is no longer as the snapshot has it. Its cluster is then taken in anew."""
        rule, stored = self._config.duplicates[name], self._kept.rules[name].nodes
        names = state_columns(self._config, rule)
        table, surroundings = self._reader.states(rule.all_labels, names, [one.members[0] for one in options])
        states = node_states(table, surroundings, [])
        places = stored.by_key.find(states.keys)
        is_same = places >= 0
        is_same[is_same] = stored.value_keys[places[is_same]] == states.value_keys[is_same]
        rows = {node: row for row, node in enumerate(table.element_ids)}
        old = [one.members[0] for one in options if not one.is_recent]
        if changed := [node for node in old if node not in rows or not is_same[rows[node]]]:
            self.add(changed)
            return None
        return [
            Match(
                one.members[0],
                {column: values[rows[one.members[0]]] for column, values in table.columns.items()},
                one.members,
                float(expit(sum(one.evidence.values()))),
                one.evidence,
            )
            for one in options
            if one.members[0] in rows
        ]
