"""Finds the existing duplicates of a node that is not stored yet."""

import threading
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from reldc_neo4j.compute.arrays import Ints, either
from reldc_neo4j.compute.keys import row_keys, text_keys
from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.auto.features.competition import HOPELESS
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.snapshot.differences import Differences, NodeStates, compare
from reldc_neo4j.duplicates.snapshot.nearby import NewNodes
from reldc_neo4j.duplicates.snapshot.recent import RecentNodes
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph.neighbourhood import LinkedNode, NodeLink
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.database import Database, batches
from reldc_neo4j.store.short_reads import ShortReads
from reldc_neo4j.workflows.dedupe.checks import check_rules
from reldc_neo4j.workflows.dedupe.index import DuplicateIndex, any_index
from reldc_neo4j.workflows.dedupe.inputs import (
    RuleTables,
    link_reader,
    nearby_problem,
    read_nearby,
    read_states,
    state_columns,
)
from reldc_neo4j.workflows.match.records import ASKED, Match


class _Option(NamedTuple):
    members: list[str]  # the surest first
    is_recent: bool
    evidence: dict[str, float]


class _Changes(NamedTuple):
    """How a rule's nodes differ from the index. It is replaced, never altered, so searches need no lock."""

    dissolved: list[Ints]  # for each segment, the clusters that no longer count
    recent: RecentNodes


class DuplicateMatcher:
    def __init__(
        self, database: Database, config: Config, progress: Progress, index: DuplicateIndex | None = None
    ) -> None:
        self._database = database
        self._config = config
        self._adding = threading.Lock()
        schema = check_rules(database, config)
        self._index = index or any_index(database, config, schema, progress)
        self._verdicts_only = RuleTables(database, config, schema, [])
        states = read_states(database, config, schema)
        differences = self._differences(states)
        # A graph that needed parts does not fit into memory.
        if (
            any(difference.has_drifted for difference in differences.values())
            and len(self._index.segments) == 1
        ):
            self._index = any_index(database, config, schema, progress, anew=True)
            differences = self._differences(states)
        short_reads = (
            database if isinstance(database, ShortReads) else ShortReads(database.driver, database.name)
        )
        self._reader = link_reader(short_reads, config, schema, self._index.naming_properties())
        self._changes = {
            name: _Changes(of_rule.dissolved, self._taken_in(name, RecentNodes(), of_rule.new_ids))
            for name, of_rule in differences.items()
        }

    def refreshed(self, progress: Progress) -> "DuplicateMatcher":
        return DuplicateMatcher(self._database, self._config, progress, self._index)

    def _differences(self, states: Mapping[str, NodeStates]) -> dict[str, Differences]:
        return {name: compare(self._index.of_rule(name), rule_states) for name, rule_states in states.items()}

    def add(self, nodes: list[str]) -> None:
        with self._adding:
            for name in self._config.duplicates:
                self._changes[name] = self._with_nodes(name, self._changes[name], nodes)

    def _with_nodes(self, name: str, changes: _Changes, nodes: list[str]) -> _Changes:
        """A node that the index has dissolves its cluster, whose members then count one by one."""
        new_ids = set(nodes)
        dissolved = []
        for rule, earlier in zip(self._index.of_rule(name), changes.dissolved, strict=True):
            clusters = rule.clusters_of(text_keys(nodes))
            clusters = np.setdiff1d(clusters[clusters >= 0], earlier)
            dissolved.append(np.append(earlier, clusters))
            new_ids.update(rule.nodes.element_ids.take(rule.members(clusters)))
        return _Changes(dissolved, self._taken_in(name, changes.recent, sorted(new_ids)))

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

    def _new_nodes(self, name: str, segment: int, problem: Problem, element_ids: Iterable[str]) -> NewNodes:
        return NewNodes(
            self._index.segments[segment], self._index.weights, problem, {name: list(element_ids)}
        )

    def _home(self, name: str) -> int:
        """The segment beside which the recent nodes are weighed."""
        return int(np.argmax([len(rule.nodes.labels) for rule in self._index.of_rule(name)]))

    def _taken_in(self, name: str, recent: RecentNodes, element_ids: list[str]) -> RecentNodes:
        for batch in batches(element_ids):
            problem = nearby_problem(self._verdicts_only, read_nearby(self._reader, self._config, batch))
            new = self._new_nodes(name, self._home(name), problem, batch)
            if len(new.nodes[name]):
                recent = recent.adding(*new.vectors(name))
        return recent

    def _options(self, name: str, node: LinkedNode, count: int) -> list[_Option]:
        nodes = read_nearby(self._reader, self._config, [], {ASKED: node})
        if missing := [link.other for link in node.links if link.other not in nodes]:
            raise DataError(f"No node has the element id {missing[0]!r}.")
        problem = nearby_problem(self._verdicts_only, nodes)
        options = []
        for segment in range(len(self._index.segments)):
            options += self._options_in(name, segment, nodes, problem, count)
        return sorted(options, key=lambda option: -sum(option.evidence.values()))[:count]

    def _options_in(
        self, name: str, segment: int, nodes: dict[str, LinkedNode], problem: Problem, count: int
    ) -> list[_Option]:
        new = self._new_nodes(name, segment, problem, [ASKED])
        changes = self._changes[name]
        recent_nodes = changes.recent if segment == self._home(name) else RecentNodes()
        stored = self._index.segments[segment][name]
        clusters, recent = recent_nodes.find(new.queries(name), stored, changes.dissolved[segment])
        if recent:
            nodes = nodes | read_nearby(self._reader, self._config, recent)
            problem = nearby_problem(self._verdicts_only, nodes)
            new = self._new_nodes(name, segment, problem, [ASKED, *recent])
        run = new.beside({name: clusters})
        rule = run.rules[name]
        places = run.places[name]
        scored = rule.score(run.stand_ins)
        [asked_cluster] = rule.start[places.nodes.places(problem.graph.numbers([ASKED]))]
        rows = np.flatnonzero(either(scored.pairs == asked_cluster) & (scored.log_odds > HOPELESS))
        pairs = scored.pairs[rows[np.argsort(-scored.log_odds[rows], kind="stable")[:count]]]
        names, added = scored.pieces(pairs)
        options = []
        for other, row in zip((pairs.sum(axis=1) - asked_cluster).tolist(), added.tolist(), strict=True):
            members: Ints = np.flatnonzero(rule.start == other)
            evidence = {piece: amount for piece, amount in zip(names, row, strict=True) if amount == amount}
            options.append(
                _Option(places.element_ids(problem, members), members[0] < len(places.nodes), evidence)
            )
        return options

    def _checked(self, name: str, options: list[_Option]) -> list[Match] | None:
        """None if a node is no longer as the snapshot has it. Its cluster is then taken in anew."""
        rule = self._config.duplicates[name]
        names = state_columns(self._config, rule)
        table, _ = self._reader.states(rule.all_labels, names, [option.members[0] for option in options])
        keys = text_keys(table.element_ids)
        value_keys = row_keys(table.columns.values(), len(table))
        is_same = np.zeros(len(table), np.bool_)
        for segment in self._index.of_rule(name):
            places = segment.nodes.by_key.find(keys)
            is_same[places >= 0] = segment.nodes.value_keys[places[places >= 0]] == value_keys[places >= 0]
        rows = {node: row for row, node in enumerate(table.element_ids)}
        old = [option.members[0] for option in options if not option.is_recent]
        if changed := [node for node in old if node not in rows or not is_same[rows[node]]]:
            self.add(changed)
            return None
        return [
            Match(
                option.members[0],
                {column: values[rows[option.members[0]]] for column, values in table.columns.items()},
                option.members,
                float(expit(sum(option.evidence.values()))),
                option.evidence,
            )
            for option in options
            if option.members[0] in rows
        ]
