"""`export --label`: a label's nodes as the rows of a table, each with its entity."""

from dataclasses import dataclass
from typing import Any

from reldc_neo4j.applying.merges import group_cores
from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.changes import Cluster
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.nodes import read_all_properties
from reldc_neo4j.store.graph.schema import hint_at, read_schema
from reldc_neo4j.store.results.clusters import read_clusters
from reldc_neo4j.store.runs import check_format

_ADDED = ("entity", "entity_size", "entity_status", "entity_score")
_NODE = "reldc_element_id"


@dataclass(frozen=True)
class EntityTable:
    columns: list[str]
    rows: list[dict[str, Any]]
    has_duplicates: bool


def entity_rows(connection: Connection, config: Config | None, label: str) -> EntityTable:
    """The rows of one entity are adjacent. An entity is named by the key of its first sure member.

    `entity_status` is "sure" for the members of its largest core, "doubtful" for the others, and None for a
    node that is alone.
    """
    database, config = as_database(connection), config or Config()
    check_format(database)
    if label not in (labels := read_schema(database).labels):
        raise ConfigError(f"No node has the label {label!r}.{hint_at(label, labels)}")
    nodes, key = read_all_properties(database, label), config.graph.key_property
    keys = {node: str(values.get(key, node)) for node, values in nodes.items()}
    clustered = _entities(database, config, label, keys)
    entities = {node: (keys[node], 1, None, None) for node in nodes} | clustered
    own = _ordered({name for values in nodes.values() for name in values}, config, label)
    prefix = "reldc_" * any(name in own for name in _ADDED)
    added = [prefix + name for name in _ADDED]
    # Without a key, nothing else would tell which node a row is.
    if any(key not in values for values in nodes.values()):
        own.append(_NODE)
    rows = [
        {name: node if name == _NODE else nodes[node].get(name) for name in own}
        | dict(zip(added, entities[node], strict=True))
        for node in sorted(nodes, key=lambda node: (_natural(entities[node][0]), _natural(keys[node])))
    ]
    return EntityTable(own + added, rows, bool(clustered))


def _entities(database: Database, config: Config, label: str, keys: dict[str, str]) -> dict[str, Any]:
    clusters = [one for one in read_clusters(database) if not keys.keys().isdisjoint(one.members)]
    stored = {cluster.rule for cluster in clusters}
    rules, entities, rule_of = stored & config.duplicates.keys() or stored, {}, dict[str, str]()
    for cluster in (one for one in clusters if one.rule in rules):
        members = sorted(keys.keys() & cluster.members.keys(), key=lambda node: _natural(keys[node]))
        sure = _largest_core(cluster, members)
        name = keys[(sure or members)[0]]
        for node in members:
            if (other := rule_of.setdefault(node, cluster.rule)) != cluster.rule:
                raise ConfigError(
                    f"The rules {other} and {cluster.rule} each have a cluster with the {label} "
                    f"{keys[node]!r}. Give a configuration with only the one to export."
                )
            status = "sure" if node in sure else "doubtful"
            entities[node] = (name, len(cluster.members), status, cluster.members[node])
    return entities


def _largest_core(cluster: Cluster, members: list[str]) -> list[str]:
    if cluster.status == "resolved":
        return members
    cores = group_cores((node, cluster.cores.get(node)) for node in members)
    return max(cores.values(), key=len, default=[])


def _ordered(names: set[str], config: Config, label: str) -> list[str]:
    """Neo4j keeps no order of properties, so the key and the compared ones come first."""
    compared = [
        name for rule in config.duplicates.values() if label in rule.all_labels for name in rule.match
    ]
    ordered = dict.fromkeys([config.graph.key_property, *compared, "name", *sorted(names, key=str.casefold)])
    return [name for name in ordered if name in names and not name.startswith("reldc_")]


def _natural(key: str) -> tuple[int, str]:
    """2 comes before 10."""
    return len(key), key
