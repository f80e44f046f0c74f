"""`export` of a label's nodes, the golden records, the crosswalk, and the changes of ids."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.changes import Cluster
from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.entities.ledger import ChangeRow, read_changes
from reldc_neo4j.store.graph.importing import read_column_order
from reldc_neo4j.store.graph.nodes import read_all_properties
from reldc_neo4j.store.graph.schema import hint_at, read_schema
from reldc_neo4j.store.results.clusters import read_clusters
from reldc_neo4j.store.runs import check_format, read_runs
from reldc_neo4j.workflows.entities.golden import GoldenRecords
from reldc_neo4j.workflows.entities.ids import NO_ENTITIES, Entities, read_entities

_AFTER_A_NODE = ("entity", "entity_size", "entity_status", "entity_score", "maybe_entity")
_BEFORE_GOLDEN_VALUES = ("entity", "label", "records")
_NODE = "reldc_element_id"


@dataclass(frozen=True)
class EntityTable:
    columns: list[str]
    rows: list[dict[str, Any]]
    has_duplicates: bool


class CrosswalkRow(NamedTuple):
    label: str
    key: str
    entity: str


def crosswalk_rows(
    connection: Connection, config: Config | None = None, label: str | None = None
) -> list[CrosswalkRow]:
    """One row for every record, also one that is alone or was merged away, by label and key."""
    entities = _read(as_database(connection), config, label)
    rows = [
        CrosswalkRow(record.label, record.key, entity)
        for record, entity in zip(entities.records, entities.ids, strict=True)
        if label in (None, record.label)
    ]
    return sorted(rows, key=lambda row: (row.label, _natural(row.key)))


def change_rows(connection: Connection, since: str | None = None) -> list[ChangeRow]:
    """What has happened to ids, oldest first. With `since`, in the runs after that one."""
    database = as_database(connection)
    check_format(database)
    changes = read_changes(database)
    if since is None:
        return changes
    runs = [run.uid for run in read_runs(database)]
    if since not in runs:
        raise DataError(f"No run has the uid {since!r}. `reldc status` lists the runs.")
    later = set(runs[: runs.index(since)])
    return [change for change in changes if change.run in later]


def golden_rows(
    connection: Connection, config: Config | None = None, label: str | None = None
) -> EntityTable:
    """One row for each entity, with the values that a merge of its records would have."""
    database = as_database(connection)
    entities = _read(database, config, label)
    groups = {
        entity: entities.nodes_of(entity)
        for entity, records in entities.members.items()
        if any(label in (None, record.label) for record in records)
    }
    golden = GoldenRecords(database, entities, groups.values())
    chosen = {entity: record for entity, group in groups.items() if (record := golden.of(group))}
    label_of = {record.node: record.label for record in entities.records if not record.is_absorbed}
    labels = {
        entity: label_of.get(next(iter(record.gave)), entities.members[entity][0].label)
        for entity, record in chosen.items()
    }
    names = _ordered(
        database, entities.config, sorted(set(labels.values())), (record.values for record in chosen.values())
    )
    added = _unlike(_BEFORE_GOLDEN_VALUES, names)
    key = entities.config.graph.key_property
    rows = [
        dict(zip(added, (entity, labels[entity], len(entities.members[entity])), strict=True))
        | {name: chosen[entity].values.get(name) for name in names}
        for entity in sorted(
            chosen, key=lambda uid: (labels[uid], _natural(str(chosen[uid].values.get(key, uid))))
        )
    ]
    return EntityTable(added + names, rows, len(entities.members) < len(entities.records))


def entity_rows(connection: Connection, config: Config | None, label: str) -> EntityTable:
    """A row for each node. Those of one entity are adjacent, and doubtful members follow them.

    `entity_status` is "doubtful" where there is a `maybe_entity`, "sure" where an entity has several records,
    and else None.
    """
    database = as_database(connection)
    entities = _read(database, config, label)
    key = (config or entities.config).graph.key_property
    by_node = entities.by_node
    nodes = {node: values for node, values in read_all_properties(database, label).items() if node in by_node}
    keys = {node: _natural(str(values.get(key, node))) for node, values in nodes.items()}
    clusters = [
        cluster for cluster in read_clusters(database) if not nodes.keys().isdisjoint(cluster.members)
    ]
    scores = {node: score for cluster in clusters for node, score in cluster.members.items()}
    maybe = {
        node: entity
        for cluster in clusters
        for node, entity in _maybe_entities(cluster, entities, keys).items()
    }

    def added_values(node: str) -> tuple[object, ...]:
        size = len(entities.members[by_node[node]])
        status = "doubtful" if node in maybe else "sure" if size > 1 else None
        return by_node[node], size, status, scores.get(node), maybe.get(node)

    first_keys: dict[str, tuple[int, str]] = {}
    for node in sorted(nodes, key=keys.__getitem__):
        first_keys.setdefault(by_node[node], keys[node])

    def place(node: str) -> tuple[object, ...]:
        first = first_keys[by_node[node]]
        if node not in maybe:
            return (first, False, first, keys[node])
        other = first_keys.get(maybe[node], first)
        is_mutual = entities.members[maybe[node]][0].node in maybe
        return (min(first, other) if is_mutual else other, True, first, keys[node])

    names = _ordered(database, config or entities.config, [label], nodes.values())
    added = _unlike(_AFTER_A_NODE, names)
    # Without a key, nothing else would tell which node a row is.
    if any(key not in values for values in nodes.values()):
        names.append(_NODE)
    rows = [
        {name: node if name == _NODE else nodes[node].get(name) for name in names}
        | dict(zip(added, added_values(node), strict=True))
        for node in sorted(nodes, key=place)
    ]
    has_duplicates = any(node in maybe or len(entities.members[by_node[node]]) > 1 for node in nodes)
    return EntityTable(names + added, rows, has_duplicates)


def _read(database: Database, config: Config | None, label: str | None) -> Entities:
    check_format(database)
    if label is not None and label not in (labels := read_schema(database).labels):
        raise ConfigError(f"No node has the label {label!r}.{hint_at(label, labels)}")
    entities = read_entities(database, config or Config(), [label] if label else [])
    if not (label or entities.config.duplicates):
        raise ConfigError(NO_ENTITIES)
    return entities


def _maybe_entities(
    cluster: Cluster, entities: Entities, keys: Mapping[str, tuple[int, str]]
) -> dict[str, str]:
    """Each doubtful member may belong to the cluster's largest entity. Where all are alone, to its first."""
    by_node = entities.by_node
    members = sorted(
        (node for node in cluster.members if node in by_node), key=lambda node: keys.get(node, (0, node))
    )
    ranked = sorted(
        dict.fromkeys(map(by_node.__getitem__, members)), key=lambda entity: -len(entities.members[entity])
    )
    if len(ranked) < 2:
        return {}
    maybe = {node: ranked[0] for node in members if by_node[node] != ranked[0]}
    if len(entities.members[ranked[0]]) == 1:
        maybe[entities.nodes_of(ranked[0])[0]] = ranked[1]
    return maybe


def _unlike(added: Collection[str], names: Collection[str]) -> list[str]:
    """The tool's columns get a prefix if the user has one of their names."""
    prefix = "reldc_" if any(name in names for name in added) else ""
    return [prefix + name for name in added]


def _ordered(
    database: Database, config: Config, labels: Collection[str], rows: Iterable[Mapping[str, Any]]
) -> list[str]:
    """As the imported tables had them. Without one, the key and the compared ones come first."""
    names = {name for values in rows for name in values}
    imported = [name for label in labels for name in read_column_order(database, label)]
    rules = (rule for rule in config.duplicates.values() if not set(labels).isdisjoint(rule.all_labels))
    compared = [name for rule in rules for name in rule.match]
    key = config.graph.key_property
    ordered = dict.fromkeys(
        [*([] if key in imported else [key]), *imported, *compared, "name", *sorted(names, key=str.casefold)]
    )
    return [name for name in ordered if name in names and not name.startswith("reldc_")]


def _natural(key: str) -> tuple[int, str]:
    """2 comes before 10."""
    return len(key), key
