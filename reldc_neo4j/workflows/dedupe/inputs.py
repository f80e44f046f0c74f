"""Checks the duplicate rules against the graph, and fetches the input of a method."""

import json
from collections.abc import Collection, Mapping
from dataclasses import replace
from hashlib import blake2b

from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.absorbed import rewritten_nodes, with_absorbed_values, with_rewritten
from reldc_neo4j.duplicates.neighbour_titles import TITLE_PROPERTIES, titled_labels
from reldc_neo4j.duplicates.problem import Problem, make_problem, rule_properties
from reldc_neo4j.duplicates.settings import MethodSettings, PartitionSettings, PropagateSettings
from reldc_neo4j.errors import ConfigError, suggestion
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.fetch import (
    fetch_within,
    read_absorbed,
    read_properties,
    read_short_properties,
    scan_graph,
)
from reldc_neo4j.store.graph.schema import Schema, check_graph_settings, read_schema, require_properties
from reldc_neo4j.store.results.verdicts import read_verdicts

_LONGEST_TITLE = 300
_REACH = 2  # steps


def require_rules(config: Config) -> None:
    if not config.duplicates:
        raise ConfigError(
            "The configuration names no duplicates. Add a [duplicates.NAME] section with 'label' and 'match'"
            " to reldc.toml, or give a file with --config."
        )


def check_rules(database: Database, config: Config) -> Schema:
    require_rules(config)
    schema = read_schema(database)
    future_types = [rule.relationship for rule in config.references.values()]
    for name, rule in config.duplicates.items():
        section = f"duplicates.{name}"
        for label in rule.all_labels:
            schema.require_label(label, section)
        require_properties(database, rule.all_labels, rule_properties(rule), section)
        for kind in rule.distinct_within:
            if kind not in future_types:
                schema.require_type(kind, section)
    labels = [label for rule in config.duplicates.values() for label in rule.all_labels]
    check_graph_settings(database, schema, config.graph, future_types, labels)
    return schema


def check_settings(schema: Schema, config: Config, settings: MethodSettings) -> None:
    """The relationship types and properties that settings name must exist."""
    if isinstance(settings, PartitionSettings):
        for name in settings.type_weights:
            schema.require_type(name, "type_weights")
    if isinstance(settings, PropagateSettings):
        for name in settings.owners:
            schema.require_type(name, "owners")
        matched = {name for rule in config.duplicates.values() for name in rule.match}
        for name in settings.keys:
            if name not in matched:
                raise ConfigError(f"The key {name!r} is in no rule's 'match'.{suggestion(name, matched)}")


def read_rule_nodes(
    database: Database, config: Config, only: Collection[str] | None = None
) -> dict[str, NodeTable]:
    """By rule. `only` holds element ids."""
    tables = {
        name: read_properties(database, rule.all_labels, [config.graph.key_property, *rule_properties(rule)])
        for name, rule in config.duplicates.items()
    }
    if only is None:
        return tables
    wanted = set(only)
    return {
        name: table.take([row for row, node in enumerate(table.element_ids) if node in wanted])
        for name, table in tables.items()
    }


def fetch_problem(
    database: Database,
    config: Config,
    schema: Schema,
    tables: Mapping[str, NodeTable] | None = None,
    *,
    whole: bool = False,
) -> Problem:
    """Only as far from the rules' nodes as `auto` looks, unless the `whole` graph is asked for."""
    # Before the graph is read: a node that is the same now and at the write was the same in between.
    tables = tables or read_rule_nodes(database, config)
    key, types = config.graph.key_property, config.graph.relationships
    if types is not None:
        # A constraint holds even where its relationships are no evidence.
        types = [*types, *(kind for rule in config.duplicates.values() for kind in rule.distinct_within)]
    settings = config.graph.model_copy(update={"relationships": types})
    seeds = [node for table in tables.values() for node in table.element_ids]
    graph = (
        scan_graph(database, schema, settings)
        if whole
        else fetch_within(database, schema, settings, seeds, _REACH)
    )
    keyed = config.model_copy(update={"graph": config.graph.model_copy(update={"key": key})})
    pairs = [verdict for verdict in read_verdicts(database) if verdict.is_pair]
    same, different = (
        {name: [(v.about[0], v.about[1]) for v in pairs if v.kind == kind] for name in tables}
        for kind in ("same", "different")
    )
    titles = {
        label: read_short_properties(database, graph, label, TITLE_PROPERTIES, _LONGEST_TITLE)
        for label in titled_labels(graph, config)
    }
    widened, rewritten = {}, {}
    for name, rule in config.duplicates.items():
        absorbed = read_absorbed(database, rule.all_labels, list(tables[name].columns))
        widened[name] = with_absorbed_values(tables[name], absorbed, rule)
        rewritten[name] = list(rewritten_nodes(tables[name], absorbed, rule, key))
    problem = make_problem(graph, keyed, widened, same, different, titles)
    rules = (with_rewritten(problem, nodes, rewritten[nodes.name]) for nodes in problem.rules)
    return replace(problem, rules=tuple(rules))


def model_signature(config: Config, attributes_only: bool) -> str:
    """Equal for two runs that would estimate the same model from one graph."""
    rules = {
        name: [list(rule.match.items()), rule.model_dump(exclude={"keep", "merge", "separators"})]
        for name, rule in config.duplicates.items()
    }
    parts = [rules, config.graph.weight, config.graph.relationships, attributes_only]
    return blake2b(json.dumps(parts, sort_keys=True).encode(), digest_size=12).hexdigest()
