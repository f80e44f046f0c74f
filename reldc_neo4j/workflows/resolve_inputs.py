"""Reads what `resolve` and its relatives work on: the references, and the graph around them."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

from reldc_neo4j.arrays import Ints
from reldc_neo4j.config import Config, ReferenceRule
from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.graph import Graph
from reldc_neo4j.lookup.bound import with_named_options, with_verdicts
from reldc_neo4j.lookup.finding import MAX_OPTIONS, FoundReferences, Targets, find_references
from reldc_neo4j.lookup.references import References, gather_references, ready_made_rows
from reldc_neo4j.lookup.settings import ResolveSettings
from reldc_neo4j.lookup.stored import StoredChoices
from reldc_neo4j.lookup.trainer import Task
from reldc_neo4j.lookup.training.facts import LONGEST_TEXT, Facts, collect_facts, fact_labels, fact_properties
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.choices import propose_options, read_choices
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph import fetch_near, read_facts, read_properties, scan_graph
from reldc_neo4j.store.nodes import IMPORTED_KEY, describe_nodes
from reldc_neo4j.store.runs import check_format
from reldc_neo4j.store.schema import (
    Schema,
    check_graph_settings,
    property_names,
    read_schema,
    require_properties,
)
from reldc_neo4j.store.verdicts import read_verdicts
from reldc_neo4j.verdicts import AnswerVerdicts

# Beyond this share of all nodes, a scan is quicker than a search for the nodes nearby.
_NEAR_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Inputs:
    task: Task
    stored: StoredChoices
    stale: Ints  # rows of `stored`
    fetched: str  # "near", "scan" or "parts"


def read_inputs(
    database: Database,
    config: Config,
    settings: ResolveSettings,
    progress: Progress,
    bare_graph: Callable[[Callable[[], list[str]], int], Graph | None] | None = None,
) -> Inputs:
    """`bare_graph` may give, from the seeds and the number of options, a graph that replaces the fetch."""
    check_format(database)
    schema = read_schema(database)
    check_graph_settings(
        database, schema, config.graph, (rule.relationship for rule in config.references.values())
    )
    for name, rule in config.references.items():
        _check_rule(database, schema, f"references.{name}", rule)
    # The server collects the stored choices while this thread compares names.
    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(read_choices, database)
        with progress.step("Finding options"):
            verdicts, rules = AnswerVerdicts(read_verdicts(database)), sorted(config.references.items())
            found = [with_named_options(_find(database, name, rule), verdicts) for name, rule in rules]
        with progress.step("Reading choices"):
            stored = reading.result()
    if not config.references and not len(stored):
        raise ConfigError(
            "There is nothing to resolve: the graph has no ReldcChoice nodes, and the configuration has no"
            " [references] section. `reldc init` writes one."
        )
    ready_made = ready_made_rows(stored, found).tolist()
    _check_choices(database, config, stored, ready_made)

    with progress.step("Fetching the graph"):
        near, fetch = None, settings.fetch
        options = len(stored.targets) if not found else sum(len(rule.options.targets) for rule in found)
        bare = bare_graph and bare_graph(partial(_seeds, found, stored, ready_made), options)
        if bare:
            near = bare
        elif fetch == "near" and settings.learns:
            progress.note(
                f"The model {settings.model} learns from the whole graph, so --fetch near does not apply."
            )
        elif fetch != "scan" and not settings.learns:
            limit = schema.node_count if fetch == "near" else int(_NEAR_SHARE * schema.node_count)
            # Every node of a path is within half its length of a context or an option.
            near = fetch_near(
                database,
                schema,
                config.graph,
                _seeds(found, stored, ready_made),
                settings.max_length // 2,
                limit,
            )
        graph = near or scan_graph(database, schema, config.graph)
        references, stale = gather_references(graph, found, stored)
    choices = references.choices
    for outside in (choices.contexts < 0).nonzero()[0].tolist() + choices.owners[
        choices.options < 0
    ].tolist():
        fault = "is linked to one of the tool's own nodes"
        raise _malformed(database, config, stored.ids[references.stored_rows[outside]], fault)
    facts = Facts({}, {})
    if settings.learns and not bare:
        with progress.step("Reading properties"):
            facts = _read_facts(database, config, graph, references)
    task = Task(graph, with_verdicts(graph, references, stored, verdicts), facts, config.graph)
    return Inputs(task, stored, stale, "parts" if bare else "near" if near else "scan")


def _read_facts(database: Database, config: Config, graph: Graph, references: References) -> Facts:
    names = {
        label: fact_properties(config, label, property_names(database, label))
        for label in fact_labels(graph, references)
    }
    return collect_facts(
        graph, {label: read_facts(database, label, own, LONGEST_TEXT) for label, own in names.items() if own}
    )


def _check_rule(database: Database, schema: Schema, section: str, rule: ReferenceRule) -> None:
    schema.require_label(rule.context, section)
    schema.require_label(rule.target, section)
    require_properties(database, rule.context, [rule.property, *rule.fields.values()], section)
    require_properties(database, rule.target, rule.match, section)


def _find(database: Database, name: str, rule: ReferenceRule) -> FoundReferences:
    proposer = partial(propose_options, database, name, rule.options) if rule.options else None
    targets = Targets(rule, read_properties(database, rule.target, rule.match), proposer)
    contexts = read_properties(database, rule.context, [rule.property, *rule.fields.values()], rule.property)
    return find_references(name, targets, contexts)


def _seeds(found: Sequence[FoundReferences], stored: StoredChoices, ready_made: list[int]) -> list[str]:
    seeds: set[str] = set()
    for rule in found:
        seeds.update(
            rule.contexts, (rule.targets.table.element_ids[row] for row in set(rule.options.targets.tolist()))
        )
    for row in ready_made:
        seeds.update(stored.contexts[row], (stored.targets[place] for place in stored.options_of(row)))
    return list(seeds)


def _check_choices(database: Database, config: Config, stored: StoredChoices, rows: list[int]) -> None:
    for row in rows:
        contexts, direction = stored.contexts[row], stored.columns["direction"][row]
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


def _malformed(database: Database, config: Config, element_id: str, fault: str) -> DataError:
    name = describe_nodes(database, config, [element_id], config.graph.key or IMPORTED_KEY)[element_id]
    return DataError(f"The choice {name} {fault}. Mend or delete it.")
