"""Reads the graph and its references a page at a time, and leaves them on disk."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from reldc_neo4j.compute.garbage import release_memory
from reldc_neo4j.compute.memory import WEIGHING_FACTOR, part_bytes, sample_bytes
from reldc_neo4j.compute.spool import Spool
from reldc_neo4j.config import Config, ReferenceRule
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.graph.spooled import SpooledTable
from reldc_neo4j.graph.verdicts import AnswerVerdicts
from reldc_neo4j.progress import Advance, Progress
from reldc_neo4j.references.collect import gather_references
from reldc_neo4j.references.options import FoundReferences, Targets, find_references, scopes_of
from reldc_neo4j.references.parts.cutting import Cutter
from reldc_neo4j.references.parts.spooled_task import SpooledTargets, SpooledTask
from reldc_neo4j.references.settled import settle
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.training.properties import NodeProperties, option_labels
from reldc_neo4j.references.verdicts import with_named_options, with_verdicts
from reldc_neo4j.store.database import Database, batches
from reldc_neo4j.store.graph.as_read import NodesAsRead
from reldc_neo4j.store.graph.fetch import read_properties, spool_graph, spool_short_properties
from reldc_neo4j.store.graph.nodes import count_nodes
from reldc_neo4j.store.results.choice_writer import ReferenceEnds
from reldc_neo4j.store.results.choices import choices_at, choices_without_context, read_choices
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.workflows.resolve.checks import (
    check_config,
    count_vanished,
    note_orphans,
    require_references,
    usable_choices,
    with_loose_ends,
)
from reldc_neo4j.workflows.resolve.inputs import (
    ResolveInputs,
    nodes_named,
    proposer_of,
    read_contexts,
    read_targets,
    targets_as_read,
)
from reldc_neo4j.workflows.resolve.properties import evidence_columns

_CONTEXTS_AT_ONCE = 10_000


class SpooledInputs:
    """Each of its `pages` is the input of a small run without evidence: some contexts, and their options."""

    fetched = "parts"

    def __init__(self, database: Database, config: Config, memory: int, progress: Progress) -> None:
        self._database = database
        self._config = config
        self._progress = progress
        self._sample_bytes = sample_bytes(memory)
        self.pages = Spool[ResolveInputs]()
        self.budget = max(part_bytes(memory) // WEIGHING_FACTOR, 1)
        schema = check_config(database, config)
        self._stored_count = count_nodes(database, ["ReldcChoice"])
        self._rules = sorted(config.references.items())
        require_references(config, self._stored_count)

        with progress.step("Fetching the graph"):
            self._graph = spool_graph(database, schema, config.graph)
        link_count = guessed_count = 0
        for page in self._graph.links:
            link_count += len(page.guessed)
            guessed_count += int(page.guessed.sum())
        self.has_guessed_links = guessed_count > 0
        # As `ResolveInputs.sizes`. Each page adds its references and verdicts.
        self._sizes = np.array([0, link_count - guessed_count, 0])

        with progress.step("Finding options", self._graph.node_count) as advance:
            self._verdicts = AnswerVerdicts(read_verdicts(database))
            spooled = {name: self._spool_targets(name, rule) for name, rule in self._rules}
            self.task = SpooledTask(self._graph, config.graph, spooled)
            orphans = self._spool_references(spooled, advance)
        release_memory()
        note_orphans(orphans, progress)

        with progress.step("Reading properties"):
            self._spool_properties()
        self.cutter = Cutter(self.task)

    def sizes(self) -> list[int]:
        return [int(size) for size in self._sizes]

    def training_task(self) -> ResolveTask:
        with self._progress.step("Taking a sample to learn from"):
            return self.task.cut(self.cutter.sample(self._sample_bytes), for_training=True).task

    def _spool_references(self, spooled: dict[str, SpooledTargets], advance: Advance) -> int:
        """Fills `pages` and `task`. Returns the number of ready-made choices that have no context."""
        targets = {name: self._index(rule_targets) for name, rule_targets in spooled.items()}
        for labels, element_ids in self._graph.node_pages():
            for nodes in batches(element_ids, _CONTEXTS_AT_ONCE):
                choices = choices_at(self._database, nodes) if self._stored_count else []
                self._add_page(targets, labels, nodes, choices)
                advance(len(nodes))
        if not self._stored_count:
            return 0
        return self._add_page(targets, (), [], choices_without_context(self._database))

    def _spool_properties(self) -> None:
        database = self._database
        graph_outline = self._graph.outline()
        choices_outline = self.task.outline()
        self.task.option_labels = option_labels(graph_outline, choices_outline)
        for label, names, longest in evidence_columns(database, self._config, graph_outline, choices_outline):
            self.task.properties[label] = spool_short_properties(database, self._graph, label, names, longest)

    def _pages_of(self, label: str) -> Iterator[Sequence[str]]:
        return (nodes for labels, nodes in self._graph.node_pages() if label in labels)

    def _spool_targets(self, name: str, rule: ReferenceRule) -> SpooledTargets:
        database = self._database
        key = self._config.graph.key_property
        tables = (read_targets(database, rule, key, nodes) for nodes in self._pages_of(rule.target))
        contexts = self._pages_of(rule.context) if rule.scope else ()
        scopes = (read_properties(database, rule.context, rule.scope, among=nodes) for nodes in contexts)
        return SpooledTargets(
            rule,
            SpooledTable(self._graph, read_targets(database, rule, key, []).columns, tables),
            SpooledTable(self._graph, rule.scope, scopes),
            proposer_of(database, name, rule),
        )

    def _index(self, spooled: SpooledTargets) -> Targets:
        table = NodeTable.joined(spooled.table.names, (page for _, page in spooled.table.pages()))
        degrees = self._graph.degrees_of(table.element_ids)
        return Targets(spooled.rule, table, spooled.proposer, {}, degrees)

    def _find(
        self, name: str, targets: Targets, nodes: Sequence[str]
    ) -> tuple[FoundReferences, ReferenceEnds]:
        rule = targets.rule
        contexts = read_contexts(self._database, rule, self._config.graph.key_property, nodes)
        if rule.scope:
            targets.scopes.update(scopes_of(contexts.with_columns(rule.scope)))
        references = with_named_options(find_references(name, targets, contexts), self._verdicts).narrowed()
        targets.forget()
        return references, ReferenceEnds(
            NodesAsRead([rule.context], contexts), targets_as_read(rule, references.targets.table)
        )

    def _add_page(
        self, targets: dict[str, Targets], labels: Sequence[str], nodes: Sequence[str], choices: Sequence[str]
    ) -> int:
        """Spools the references at `nodes`. Returns the number of ready-made choices that have no context."""
        database = self._database
        config = self._config
        if not choices and not any(rule.context in labels for _, rule in self._rules):
            return 0
        by_rule: list[FoundReferences] = []
        ends: dict[str, ReferenceEnds] = {}
        for name, rule_targets in targets.items():
            contexts = nodes if rule_targets.rule.context in labels else []
            of_rule, ends[name] = self._find(name, rule_targets, contexts)
            by_rule.append(of_rule)
        stored = read_choices(database, choices)
        ready_made, orphans = usable_choices(database, config, stored, by_rule)

        graph, numbers = self._graph.bare(sorted(nodes_named(by_rule, self._verdicts, stored, ready_made)))
        loose = with_loose_ends(database, config, graph, stored, ready_made)
        references, stale = gather_references(graph, by_rule, stored, [*loose, *orphans])
        references = with_verdicts(graph, references, stored, self._verdicts)
        self.task.add(references, numbers, settle(graph, references).sure)

        vanished = count_vanished(graph, by_rule, loose)
        # The copy drops the graph's cached index, which would be written to disk with it.
        task = ResolveTask(replace(graph), references, NodeProperties({}, {}), config.graph)
        page = ResolveInputs(task, stored, stale, "parts", ends, vanished, len(orphans))
        self.pages.append(page)
        self._sizes += page.sizes()
        return len(orphans)
