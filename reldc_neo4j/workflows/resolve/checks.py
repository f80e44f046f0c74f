"""Checks the configuration and the ready-made choices against the graph."""

from collections.abc import Sequence

import numpy as np

from reldc_neo4j.compute.arrays import rows_of
from reldc_neo4j.config import Config, ReferenceRule
from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.graph import Graph
from reldc_neo4j.progress import Progress
from reldc_neo4j.references.collect import ready_made_rows
from reldc_neo4j.references.options import (
    MAX_OPTIONS,
    FoundReferences,
    context_properties,
)
from reldc_neo4j.references.stored_choices import StoredChoices
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import describe_nodes, read_node_values
from reldc_neo4j.store.graph.schema import (
    Schema,
    check_graph_settings,
    read_schema,
    require_properties,
)
from reldc_neo4j.store.runs import check_format


def usable_choices(
    database: Database, config: Config, stored: StoredChoices, by_rule: Sequence[FoundReferences]
) -> tuple[list[int], list[int]]:
    """The rows of the ready-made choices to weigh, and of those whose context is gone."""
    rows = ready_made_rows(stored, by_rule).tolist()
    orphans = {row for row in rows if _has_lost_its_context(stored, row)}
    usable = [row for row in rows if row not in orphans]
    _check_choices(database, config, stored, usable)
    return usable, sorted(orphans)


def note_orphans(count: int, progress: Progress) -> None:
    if count:
        progress.note(f"Choices whose context is gone, left as they are: {count:,}.")


def _has_lost_its_context(stored: StoredChoices, row: int) -> bool:
    """A choice with neither options nor a status never had one, and is malformed."""
    return not stored.contexts[row] and bool(len(stored.options_of(row)) or stored.columns["status"][row])


def _check_choices(database: Database, config: Config, stored: StoredChoices, rows: list[int]) -> None:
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


def count_vanished(graph: Graph, by_rule: Sequence[FoundReferences], loose: Sequence[int]) -> int:
    """The choices with loose ends, and the texts whose context was deleted while the graph was read."""
    return len(loose) + sum(int((graph.numbers(rule.contexts) < 0).sum()) for rule in by_rule)


def _malformed(database: Database, config: Config, element_id: str, fault: str) -> DataError:
    name = describe_nodes(database, config, [element_id])[element_id]
    return DataError(f"The choice {name} {fault}. Mend or delete it.")


def check_config(database: Database, config: Config) -> Schema:
    """Raises an error if the configuration names what the graph lacks. Returns the graph's schema."""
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


def _check_rule(database: Database, schema: Schema, section: str, rule: ReferenceRule) -> None:
    schema.require_label(rule.context, section)
    schema.require_label(rule.target, section)
    require_properties(database, rule.context, context_properties(rule), section)
    require_properties(database, rule.target, [*rule.match, *rule.scope], section)
