"""Checks the duplicate rules and a method's settings against the graph."""

from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.settings import AutoSettings, MethodSettings, PartitionSettings, PropagateSettings
from reldc_neo4j.errors import ConfigError, suggestion
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.schema import Schema, check_graph_settings, read_schema, require_properties


def require_rules(config: Config) -> None:
    if not config.duplicates:
        raise ConfigError(
            "The configuration names no duplicates. `reldc init` proposes some. Or add a [duplicates.NAME]"
            " section with 'label' and 'match' to reldc.toml, or give a file with --config."
        )


def check_rules(database: Database, config: Config) -> Schema:
    require_rules(config)
    schema = read_schema(database)
    future_types = [rule.relationship for rule in config.references.values()]
    for name, rule in config.duplicates.items():
        section = f"duplicates.{name}"
        for label in rule.all_labels:
            schema.require_label(label, section)
        require_properties(database, rule.all_labels, rule.judged_properties, section)
        for type_name in rule.distinct_within:
            if type_name not in future_types:
                schema.require_type(type_name, section)
    labels = [label for rule in config.duplicates.values() for label in rule.all_labels]
    check_graph_settings(database, schema, config.graph, future_types, labels)
    return schema


def check_settings(schema: Schema, config: Config, settings: MethodSettings) -> None:
    """The rules, relationship types and properties that settings name must exist."""
    for name in () if isinstance(settings, AutoSettings) else settings.thresholds:
        if name not in config.duplicates:
            raise ConfigError(
                f"thresholds.{name} names no [duplicates] rule.{suggestion(name, config.duplicates)}"
            )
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
