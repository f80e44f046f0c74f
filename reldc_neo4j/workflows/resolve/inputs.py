"""Reads and checks what `resolve`, `train` and `explain` work on: the references and their graph."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.config import Config, ReferenceRule
from reldc_neo4j.graph import Graph, NodeTable
from reldc_neo4j.graph.verdicts import AnswerVerdicts
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.progress import Progress
from reldc_neo4j.references.collect import gather_references, ready_made_rows
from reldc_neo4j.references.near_options import with_near_options
from reldc_neo4j.references.options import (
    FORMER_NAMES,
    FoundReferences,
    Proposer,
    Targets,
    context_properties,
    find_references,
    scopes_of,
)
from reldc_neo4j.references.papers.strengths import PathJob
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.snapshot import ReferenceSnapshot
from reldc_neo4j.references.stored_choices import StoredChoices
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.training.properties import (
    NodeProperties,
)
from reldc_neo4j.references.training.training_graph import UNKNOWN
from reldc_neo4j.references.verdicts import with_named_options, with_verdicts
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.as_read import NodesAsRead
from reldc_neo4j.store.graph.fetch import (
    NEAR_SHARE,
    fetch_near,
    read_absorbed,
    read_degrees,
    read_properties,
    scan_graph,
)
from reldc_neo4j.store.graph.schema import (
    Schema,
)
from reldc_neo4j.store.results.choice_writer import ReferenceEnds
from reldc_neo4j.store.results.choices import has_only_choices, propose_options, read_choices
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.workflows.resolve.checks import (
    check_config,
    count_vanished,
    note_orphans,
    require_references,
    usable_choices,
    with_loose_ends,
)
from reldc_neo4j.workflows.resolve.properties import read_node_properties


@dataclass(frozen=True, eq=False)
class ResolveInputs:
    """What a run has read: its task, and the stored choices that its results will replace."""

    task: ResolveTask
    stored: StoredChoices
    stale: Ints  # rows of `stored`
    fetched: str  # "near", "scan" or "parts"
    ends: dict[str, ReferenceEnds]  # by rule
    vanished: int  # references whose context or option was deleted while the graph was read
    orphans: int  # ready-made choices whose context was deleted before
    found: Sequence[FoundReferences] = ()
    # If given, the database holds just what that run wrote, and `stored` is empty.
    earlier: ReferenceSnapshot | None = None

    def with_stored(self, stored: StoredChoices) -> "ResolveInputs":
        """In place of `earlier`. Ready-made choices that have appeared meanwhile wait for the next run."""
        late = ready_made_rows(stored, self.found).tolist()
        references, stale = gather_references(self.task.graph, self.found, stored, late)
        task = replace(self.task, references=replace(references, verdicts=self.task.references.verdicts))
        return replace(self, task=task, stored=stored, stale=stale, earlier=None)

    @property
    def has_guessed_links(self) -> bool:
        return bool(self.task.graph.guessed.any())

    def sizes(self) -> list[int]:
        """References, the user's own relationships, and verdicts. `apply` changes none of them."""
        references = self.task.references
        applied = sum(map(bool, self.stored.columns["applied"]))
        user_links = int((~self.task.graph.guessed).sum())
        return [len(references.choices) + applied, user_links, int((references.verdicts != UNKNOWN).sum())]

    def training_task(self) -> ResolveTask:
        return self.task


def read_inputs(
    database: Database,
    config: Config,
    settings: ResolveSettings,
    progress: Progress,
    bare_graph: Callable[[Callable[[], list[str]], int], Graph | None] | None = None,
    earlier: ReferenceSnapshot | None = None,
) -> ResolveInputs:
    """Finds the references and their options, and fetches the graph around them.

    `bare_graph` is given the seed nodes and the number of options. If it returns a graph, none is fetched.
    The stored choices are not read if they are still as an `earlier` run wrote them.
    """
    schema = check_config(database, config)
    # Only `auto` can weigh how well a name fits, so the other models get no loose fits.
    types = schema.evidence_types(config.graph) if settings.model == "auto" else None
    # The server collects the stored choices and the graph while this thread compares names.
    with ThreadPoolExecutor(2) as pool:
        reading = pool.submit(_read_stored, database, earlier if config.references else None)
        with progress.step("Finding options"):
            verdicts = AnswerVerdicts(read_verdicts(database))
            rules = sorted(config.references.items())
            ends: dict[str, ReferenceEnds] = {}
            target_tables: dict[str, NodeTable] = {}
            for name, rule in rules:
                ends[name], target_tables[name] = _read_ends(database, rule, config.graph.key_property)
            # With a budget, the options decide whether the graph is read whole.
            is_whole = types is not None and settings.memory is None
            scanning = pool.submit(scan_graph, database, schema, config.graph) if is_whole else None
            by_rule = [
                _references_of_rule(database, name, rule, ends[name], target_tables[name], types)
                for name, rule in rules
            ]
        with progress.step("Reading choices"):
            stored, earlier = reading.result()
    require_references(config, len(stored))
    ready_made, orphans = usable_choices(database, config, stored, by_rule)
    note_orphans(len(orphans), progress)

    with progress.step("Fetching the graph"):
        option_count = sum(len(rule.options.targets) for rule in by_rule) if by_rule else len(stored.targets)
        seeds = partial(nodes_named, by_rule, verdicts, stored, ready_made)
        if bare_graph and (graph := bare_graph(seeds, option_count)):
            fetched = "parts"
        elif graph := _fetch_near(database, schema, config, settings, seeds, progress):
            fetched = "near"
        else:
            fetched = "scan"
            scanned = scanning.result() if scanning else scan_graph(database, schema, config.graph)
            graph = _with_all_targets(scanned, by_rule)
        by_rule = [with_named_options(with_near_options(graph, rule), verdicts) for rule in by_rule]
        loose = with_loose_ends(database, config, graph, stored, ready_made)
        references, stale = gather_references(graph, by_rule, stored, [*loose, *orphans])
    properties = NodeProperties({}, {})
    if settings.learns and fetched != "parts":
        with progress.step("Reading properties"):
            properties = read_node_properties(database, config, graph, references)
    task = ResolveTask(graph, with_verdicts(graph, references, stored, verdicts), properties, config.graph)
    vanished = count_vanished(graph, by_rule, loose)
    return ResolveInputs(task, stored, stale, fetched, ends, vanished, len(orphans), by_rule, earlier)


def _with_all_targets(graph: Graph, by_rule: Sequence[FoundReferences]) -> Graph:
    """Models expect every target in a whole graph. The writer skips the references to one that is gone."""
    for references in by_rule:
        targets = references.targets
        graph = graph.including(targets.rule.target, targets.table.element_ids)
    return graph


def _read_stored(
    database: Database, earlier: ReferenceSnapshot | None
) -> tuple[StoredChoices, ReferenceSnapshot | None]:
    if earlier and earlier.written and has_only_choices(database, earlier.written.values):
        return read_choices(database, []), earlier
    return read_choices(database), None


def _fetch_near(
    database: Database,
    schema: Schema,
    config: Config,
    settings: ResolveSettings,
    seeds: Callable[[], list[str]],
    progress: Progress,
) -> Graph | None:
    """The nodes near the references; None where the whole graph is needed, or is quicker to read."""
    if settings.fetch == "scan":
        return None
    if settings.learns or config.graph.paths is not None or config.graph.exclude_paths:
        if settings.fetch == "near":
            progress.note("Learning and path patterns need the whole graph, so --fetch near does not apply.")
        return None
    limit = schema.node_count if settings.fetch == "near" else int(NEAR_SHARE * schema.node_count)
    radius = PathJob(settings, config.graph).radius
    return fetch_near(database, schema, config.graph, seeds(), radius, limit)


def _read_ends(database: Database, rule: ReferenceRule, key: str) -> tuple[ReferenceEnds, NodeTable]:
    """Before the graph is read: a node that is the same now and at the write was the same in between."""
    contexts = read_contexts(database, rule, key)
    targets = read_targets(database, rule, key)
    return ReferenceEnds(NodesAsRead([rule.context], contexts), targets_as_read(rule, targets)), targets


def read_contexts(
    database: Database, rule: ReferenceRule, key: str, among: Sequence[str] | None = None
) -> NodeTable:
    names = [key, *context_properties(rule)]
    return read_properties(database, rule.context, names, rule.property, among)


def read_targets(
    database: Database, rule: ReferenceRule, key: str, among: Sequence[str] | None = None
) -> NodeTable:
    table = read_properties(database, rule.target, [key, *rule.match, *rule.scope], among=among)
    names = rule.name_properties()
    absorbed = read_absorbed(database, [rule.target], names, among)
    former = defaultdict[str, set[str]](set)
    for survivor, *values in zip(absorbed.element_ids, *absorbed.columns.values(), strict=True):
        former[survivor].update(text for value in values for text in texts_of(value))
    column = [
        sorted(former[node].difference(texts_of(name))) if node in former else None
        for node, name in zip(table.element_ids, table.columns[names[0]], strict=True)
    ]
    return NodeTable(table.element_ids, table.columns | {FORMER_NAMES: column})


def targets_as_read(rule: ReferenceRule, table: NodeTable) -> NodesAsRead:
    return NodesAsRead(
        [rule.target], table.with_columns([name for name in table.columns if name != FORMER_NAMES])
    )


def proposer_of(database: Database, name: str, rule: ReferenceRule) -> Proposer | None:
    return partial(propose_options, database, name, rule.options) if rule.options else None


def _references_of_rule(
    database: Database,
    name: str,
    rule: ReferenceRule,
    ends: ReferenceEnds,
    table: NodeTable,
    types: list[str] | None,
) -> FoundReferences:
    """With `types`, the options include loose fits: those with the most such relationships."""
    scopes = scopes_of(read_properties(database, rule.context, rule.scope)) if rule.scope else {}
    degrees = None if types is None else read_degrees(database, types, table.element_ids)
    targets = Targets(rule, table, proposer_of(database, name, rule), scopes, degrees)
    return find_references(name, targets, ends.contexts.table)


def nodes_named(
    by_rule: Sequence[FoundReferences], verdicts: AnswerVerdicts, stored: StoredChoices, ready_made: list[int]
) -> list[str]:
    """The element ids of all contexts and options, and of the nodes that verdicts name."""
    seeds: set[str] = set()
    for references in by_rule:
        references = with_named_options(references, verdicts)
        target_ids = references.targets.table.element_ids
        seeds.update(references.contexts)
        seeds.update(target_ids[row] for row in set(references.options.targets.tolist()))
    for row in ready_made:
        seeds.update(stored.contexts[row])
        seeds.update(stored.targets[place] for place in stored.options_of(row))
    return list(seeds)
