"""Reads and checks what `resolve`, `train` and `explain` work on: the references and their graph."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reldc_neo4j.compute.arrays import Ints, rows_of
from reldc_neo4j.config import Config, ReferenceRule
from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.graph import Graph, NodeTable
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.graph.verdicts import AnswerVerdicts
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.progress import Progress
from reldc_neo4j.references.collect import References, gather_references, ready_made_rows
from reldc_neo4j.references.near_options import with_near_options
from reldc_neo4j.references.options import (
    FORMER_NAMES,
    MAX_OPTIONS,
    FoundReferences,
    Proposer,
    Targets,
    context_properties,
    find_references,
    scopes_of,
)
from reldc_neo4j.references.papers.strengths import PathJob
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.settled import with_named_options, with_verdicts
from reldc_neo4j.references.snapshot import ReferenceSnapshot
from reldc_neo4j.references.stored_choices import StoredChoices
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.training.properties import (
    LONGEST_TEXT,
    NodeProperties,
    collect_properties,
    evidence_properties,
    option_labels,
    property_labels,
)
from reldc_neo4j.references.training.training_graph import UNKNOWN
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.fetch import (
    NEAR_SHARE,
    fetch_near,
    read_absorbed,
    read_degrees,
    read_properties,
    read_short_properties,
    scan_graph,
)
from reldc_neo4j.store.graph.nodes import NodesAsRead, describe_nodes, read_node_values
from reldc_neo4j.store.graph.schema import (
    Schema,
    check_graph_settings,
    property_names,
    read_schema,
    require_properties,
)
from reldc_neo4j.store.results.choice_writer import ReferenceEnds
from reldc_neo4j.store.results.choices import has_only_choices, propose_options, read_choices
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.store.runs import check_format

# Checks the choices that the user made.


def usable_choices(
    database: Database, config: Config, stored: StoredChoices, found: Sequence[FoundReferences]
) -> tuple[list[int], list[int]]:
    """The rows of the ready-made choices to weigh, and of those whose context is gone."""
    rows = ready_made_rows(stored, found).tolist()
    orphans = {row for row in rows if _has_lost_its_context(stored, row)}
    usable = [row for row in rows if row not in orphans]
    check_choices(database, config, stored, usable)
    return usable, sorted(orphans)


def note_orphans(count: int, progress: Progress) -> None:
    if count:
        progress.note(f"Choices whose context is gone, left as they are: {count:,}.")


def _has_lost_its_context(stored: StoredChoices, row: int) -> bool:
    """A choice with neither options nor a status never had one, and is malformed."""
    return not stored.contexts[row] and bool(len(stored.options_of(row)) or stored.columns["status"][row])


def check_choices(database: Database, config: Config, stored: StoredChoices, rows: list[int]) -> None:
    for row in rows:
        contexts = stored.contexts[row]
        direction = stored.columns["direction"][row]
        targets = [stored.targets[place] for place in stored.options_of(row)]
        if len(contexts) != 1:
            fault = f"has {len(contexts)} contexts by RELDC_CHOICE, and needs exactly one"
        elif len(set(targets)) < len(targets):
            fault = "has the same option twice"
        elif contexts[0] in targets:
            fault = "has its own context as an option"
        elif len(targets) > MAX_OPTIONS:
            fault = f"has {len(targets):,} options; the limit is {MAX_OPTIONS:,}"
        elif direction not in (None, "from_target", "to_target"):
            fault = f"has the direction {direction!r}, not 'from_target' or 'to_target'"
        else:
            continue
        raise _malformed(database, config, stored.ids[row], fault)


def with_loose_ends(
    database: Database, config: Config, graph: Graph, stored: StoredChoices, rows: list[int]
) -> list[int]:
    """The ready-made choices whose context or option was deleted after they were read."""
    if not rows:
        return []
    contexts = graph.numbers(stored.contexts[row][0] for row in rows)
    lost = np.bincount(rows_of(stored.starts), graph.numbers(stored.targets) < 0, len(stored))
    loose = [row for row, context in zip(rows, contexts, strict=True) if context < 0 or lost[row]]
    for row in loose:
        ends = [*stored.contexts[row], *(stored.targets[place] for place in stored.options_of(row))]
        labels = (label for node in read_node_values(database, ends, []).values() for label in node.labels)
        if any(label.startswith("Reldc") for label in labels):
            raise _malformed(database, config, stored.ids[row], "is linked to one of the tool's own nodes")
    return loose


def count_vanished(graph: Graph, found: Sequence[FoundReferences], loose: Sequence[int]) -> int:
    """The choices with loose ends, and the texts whose context was deleted while the graph was read."""
    return len(loose) + sum(int((graph.numbers(rule.contexts) < 0).sum()) for rule in found)


def _malformed(database: Database, config: Config, element_id: str, fault: str) -> DataError:
    name = describe_nodes(database, config, [element_id])[element_id]
    return DataError(f"The choice {name} {fault}. Mend or delete it.")


_LONGEST_NUMBER = 30  # characters, for a date that is stored as text


@dataclass(frozen=True, eq=False)
class ResolveInputs:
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
        own_links = int((~self.task.graph.guessed).sum())
        return [len(references.choices) + applied, own_links, int((references.verdicts != UNKNOWN).sum())]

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
    """`bare_graph` may give, from the seeds and the number of options, a graph that replaces the fetch.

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
            read = {name: _read_ends(database, rule, config.graph.key_property) for name, rule in rules}
            ends = {name: own for name, (own, _) in read.items()}
            # With a budget, the options decide whether the graph is read whole.
            is_whole = types is not None and settings.memory is None
            scanning = pool.submit(scan_graph, database, schema, config.graph) if is_whole else None
            found = [_find(database, name, rule, *read[name], types) for name, rule in rules]
        with progress.step("Reading choices"):
            stored, earlier = reading.result()
    require_references(config, len(stored))
    ready_made, orphans = usable_choices(database, config, stored, found)
    note_orphans(len(orphans), progress)

    with progress.step("Fetching the graph"):
        options = len(stored.targets) if not found else sum(len(rule.options.targets) for rule in found)
        seeds = partial(nodes_named, found, verdicts, stored, ready_made)
        bare = bare_graph and bare_graph(seeds, options)
        near = bare or _near(database, schema, config, settings, seeds, progress)
        graph = near or (scanning.result() if scanning else scan_graph(database, schema, config.graph))
        # Models expect every target in a whole graph. The writer skips the references to one that is gone.
        for targets in () if near else (rule.targets for rule in found):
            graph = graph.including(targets.rule.target, targets.table.element_ids)
        found = [with_named_options(with_near_options(graph, rule), verdicts) for rule in found]
        loose = with_loose_ends(database, config, graph, stored, ready_made)
        references, stale = gather_references(graph, found, stored, [*loose, *orphans])
    properties = NodeProperties({}, {})
    if settings.learns and not bare:
        with progress.step("Reading properties"):
            properties = _read_node_properties(database, config, graph, references)
    task = ResolveTask(graph, with_verdicts(graph, references, stored, verdicts), properties, config.graph)
    vanished = count_vanished(graph, found, loose)
    fetched = "parts" if bare else "near" if near else "scan"
    return ResolveInputs(task, stored, stale, fetched, ends, vanished, len(orphans), found, earlier)


def _read_stored(
    database: Database, earlier: ReferenceSnapshot | None
) -> tuple[StoredChoices, ReferenceSnapshot | None]:
    if earlier and earlier.written and has_only_choices(database, earlier.written.values):
        return read_choices(database, []), earlier
    return read_choices(database), None


def check_config(database: Database, config: Config) -> Schema:
    check_format(database)
    schema = read_schema(database)
    check_graph_settings(
        database, schema, config.graph, (rule.relationship for rule in config.references.values())
    )
    for name, rule in config.references.items():
        _check_rule(database, schema, f"references.{name}", rule)
    return schema


def require_references(config: Config, stored_choices: int) -> None:
    if not config.references and not stored_choices:
        remedy = "`reldc dedupe` finds its duplicates." if config.duplicates else "`reldc init` writes one."
        raise ConfigError(
            "There is nothing to resolve: the graph has no ReldcChoice nodes, and the configuration has no"
            f" [references] section. {remedy}"
        )


def _near(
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


def _read_node_properties(
    database: Database, config: Config, graph: Graph, references: References
) -> NodeProperties:
    tables = {
        label: read_short_properties(database, graph, label, names, longest)
        for label, names, longest in evidence_columns(database, config, graph, references.choices)
    }
    return collect_properties(graph, tables, option_labels(graph, references.choices))


def evidence_columns(
    database: Database, config: Config, graph: Graph, choices: Choices
) -> Iterator[tuple[str, list[str], int]]:
    """Each label with properties that are evidence, their names, and the characters to read of each."""
    of_options = option_labels(graph, choices)
    for label in (*property_labels(graph, choices), *of_options):
        if names := evidence_properties(config, label, property_names(database, label)):
            yield label, names, _LONGEST_NUMBER if label in of_options else LONGEST_TEXT


def _check_rule(database: Database, schema: Schema, section: str, rule: ReferenceRule) -> None:
    schema.require_label(rule.context, section)
    schema.require_label(rule.target, section)
    require_properties(database, rule.context, context_properties(rule), section)
    require_properties(database, rule.target, [*rule.match, *rule.scope], section)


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


def _find(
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
    found: Sequence[FoundReferences], verdicts: AnswerVerdicts, stored: StoredChoices, ready_made: list[int]
) -> list[str]:
    seeds: set[str] = set()
    for rule in (with_named_options(rule, verdicts) for rule in found):
        seeds.update(
            rule.contexts, (rule.targets.table.element_ids[row] for row in set(rule.options.targets.tolist()))
        )
    for row in ready_made:
        seeds.update(stored.contexts[row], (stored.targets[place] for place in stored.options_of(row)))
    return list(seeds)
