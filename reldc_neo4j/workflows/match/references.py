"""Finds which existing nodes the texts of a node mean that is not stored yet."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from reldc_neo4j.config import Config
from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.graph.neighbourhood import NodeLink
from reldc_neo4j.progress import Progress
from reldc_neo4j.references.asking.new_references import KnownTargets, weigh_new
from reldc_neo4j.references.asking.weighed_graph import WeighedGraph
from reldc_neo4j.references.options import FORMER_NAMES, FoundReferences
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.train import train
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import read_node_values
from reldc_neo4j.store.results.models import read_model
from reldc_neo4j.workflows.match.records import ASKED, Match, ResolvedText
from reldc_neo4j.workflows.resolve.inputs import read_inputs, read_targets


class ReferenceMatcher:
    def __init__(self, database: Database, config: Config, progress: Progress) -> None:
        """Weighs the graph by the stored model, or by one that it trains if that lacks a rule."""
        self._database = database
        self._config = config
        settings = ResolveSettings()
        inputs = read_inputs(database, config, settings, progress)
        stored = read_model(database)
        is_enough = stored is not None and all(map(stored.model.knows, config.references))
        model = (
            stored.model if stored and is_enough else train(inputs.task, settings, progress=progress).model
        )
        self._whole = WeighedGraph(inputs.task, settings, model, progress)
        self._targets = {
            rule.name: (rule_number, KnownTargets(rule.name, rule.targets, rule.rates))
            for rule_number, rule in enumerate(inputs.found)
        }
        self._idle_graphs = [self._whole]
        # The indexes of names remember their look-ups. The lock is never held while Neo4j is asked.
        self._looking_up = threading.Lock()

    def refreshed(self, progress: Progress) -> "ReferenceMatcher":
        return ReferenceMatcher(self._database, self._config, progress)

    def add(self, nodes: list[str]) -> None:
        for _, targets in self._targets.values():
            now = self._read(targets, nodes)
            with self._looking_up:
                targets.replace(nodes, now)

    def resolve(
        self, name: str, values: str | Mapping[str, Any], links: list[NodeLink], count: int
    ) -> list[ResolvedText]:
        rule_number, targets = self._targets[name]
        given = {targets.rule.property: values} if isinstance(values, str) else values
        self._check(name, given, links)
        while True:
            with self._looking_up:
                references = targets.find(ASKED, given)
            if not (changed := self._changed(targets, references.targets.table)):
                break
            self.add(changed)
        wanted = self._config.graph.relationships
        evidence = [link for link in links if wanted is None or link.type in wanted]
        return self._weighed(rule_number, references, given, evidence, count) if references.texts else []

    def _check(self, name: str, given: Mapping[str, Any], links: list[NodeLink]) -> None:
        rule_number, targets = self._targets[name]
        if targets.rule.options:
            raise ConfigError(f"[references.{name}] has an 'options' query, which needs the node to exist.")
        if not self._whole.knows(rule_number):
            raise DataError(f"The graph has no open references of [references.{name}] to learn from.")
        if given.get(targets.rule.property) is None:
            raise DataError(f"The node lacks {targets.rule.property!r}, the property with the text.")
        if faulty := [link.weight for link in links if link.weight is not None and not 0 <= link.weight <= 1]:
            raise DataError(f"A neighbour has the weight {faulty[0]!r}. A weight must be a number in [0, 1].")
        others = [link.other for link in links]
        unknown = [
            node
            for node, number in zip(others, self._whole.prepared.graph.numbers(others), strict=True)
            if number < 0
        ]
        if unknown and (missing := set(unknown) - read_node_values(self._database, unknown, []).keys()):
            raise DataError(f"No node has the element id {min(missing)!r}.")

    def _read(self, targets: KnownTargets, nodes: list[str]) -> NodeTable:
        return read_targets(self._database, targets.rule, self._config.graph.key_property, nodes)

    def _changed(self, targets: KnownTargets, options: NodeTable) -> list[str]:
        """The options that are gone, or no longer as they were read."""
        before, now = (
            dict(zip(table.element_ids, map(repr, zip(*table.columns.values(), strict=True)), strict=True))
            for table in (options, self._read(targets, options.element_ids))
        )
        return [node for node, values in before.items() if now.get(node) != values]

    @contextmanager
    def _own_graph(self) -> Iterator[WeighedGraph]:
        """A weighing writes the new node into the graph, so each of those under way has its own."""
        try:
            graph = self._idle_graphs.pop()
        except IndexError:
            graph = self._whole.for_another_thread()
        try:
            yield graph
        finally:
            self._idle_graphs.append(graph)

    def _weighed(
        self,
        rule_number: int,
        references: FoundReferences,
        given: Mapping[str, Any],
        links: list[NodeLink],
        count: int,
    ) -> list[ResolvedText]:
        with self._own_graph() as graph:
            iteration, evidence = weigh_new(graph, rule_number, references, given, links)
        table = references.targets.table
        starts = references.options.starts

        def option(place: int) -> Match:
            row = references.options.targets[place]
            node = table.element_ids[row]
            values = {name: column[row] for name, column in table.columns.items() if name != FORMER_NAMES}
            return Match(node, values, [node], float(iteration.weights[place]), evidence.of_option(place))

        resolved = []
        for row, (text, position) in enumerate(
            zip(references.texts, references.positions.tolist(), strict=True)
        ):
            best = np.argsort(-iteration.weights[starts[row] : starts[row + 1]], kind="stable")[:count]
            options = list(map(option, (starts[row] + best).tolist()))
            resolved.append(ResolvedText(text, position, options, float(iteration.none_weights[row])))
        return resolved
