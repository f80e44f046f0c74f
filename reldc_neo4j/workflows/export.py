"""`export`: the stored answers and clusters as rows, with the nodes' keys and names."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from reldc_neo4j.applying.merges import group_cores
from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.changes import Cluster
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.importing import read_column_order
from reldc_neo4j.store.graph.nodes import NodeName, describe_nodes, read_all_properties
from reldc_neo4j.store.graph.schema import hint_at, read_schema
from reldc_neo4j.store.results import clusters as store
from reldc_neo4j.store.results.choices import read_choices
from reldc_neo4j.store.results.clusters import read_clusters
from reldc_neo4j.store.runs import check_format

_NOBODY = NodeName("", None, None)


@dataclass(frozen=True)
class ChoiceRow:
    """An answer or an option. With no `target`, it is "none of these", and `weight` is the none weight."""

    choice: str | None  # the key of a choice that the user made
    reference: str | None
    context: str
    context_name: str | None
    position: int | None
    text: str | None
    status: str | None
    target: str | None
    target_name: str | None
    weight: float | None
    strength: float | None
    similarity: float | None
    chosen: bool


def choice_rows(
    connection: Connection, config: Config | None = None, *, options: bool = False
) -> Iterator[ChoiceRow]:
    """One row for each reference, with its answer; with `options`, one for each option too, best first."""
    database = as_database(connection)
    check_format(database)
    stored = read_choices(database)
    columns = stored.columns
    user_made = [
        choice for choice, generated in zip(stored.ids, columns["generated"], strict=True) if not generated
    ]
    nodes = [*user_made, *stored.targets, *(context for contexts in stored.contexts for context in contexts)]
    names = describe_nodes(database, config or Config(), nodes)
    contexts = [names.get(nodes[0], _NOBODY) if nodes else _NOBODY for nodes in stored.contexts]
    references, texts, positions = stored.texts("reference"), stored.texts("text"), stored.numbers("position")
    weights = stored.numbers("weight")
    for row in sorted(
        range(len(stored)), key=lambda row: (references[row] or "", contexts[row].key, positions[row])
    ):
        own = names[stored.ids[row]].key if stored.ids[row] in names else None
        context, status = contexts[row], columns["status"][row]
        head = (own, references[row], context.key, context.name, columns["position"][row], texts[row], status)
        places = sorted(
            stored.options_of(row), key=lambda place: (not columns["chosen"][place], -weights[place])
        )
        answered = bool(places and columns["chosen"][places[0]])
        if not answered:
            yield ChoiceRow(*head, None, None, columns["none_weight"][row], None, None, status is not None)
        for place in places if options else places[:answered]:
            target = names.get(stored.targets[place], _NOBODY)
            weight, strength, similarity = (
                columns[name][place] for name in ("weight", "strength", "similarity")
            )
            yield ChoiceRow(
                *head, target.key, target.name, weight, strength, similarity, bool(columns["chosen"][place])
            )


class ClusterRow(NamedTuple):
    """`node` and `entity` make an export a truth file, ready to be corrected."""

    rule: str
    entity: str  # the cluster's uid
    status: str
    node: str
    name: str | None
    score: float


CLUSTER_COLUMNS = ClusterRow._fields


def cluster_rows(connection: Connection, config: Config) -> list[ClusterRow]:
    """One row for each member, by rule, cluster and key."""
    database = as_database(connection)
    check_format(database)
    clusters = store.read_clusters(database)
    members = (node for cluster in clusters for node in cluster.members)
    names = describe_nodes(database, config, members)
    rows = [
        ClusterRow(cluster.rule, cluster.uid, cluster.status, names[node].key, names[node].name, score)
        for cluster in clusters
        for node, score in cluster.members.items()
        if node in names
    ]
    return sorted(rows, key=lambda row: (row.rule, row.entity, row.node))


# `export --label`: a label's nodes as the rows of a table, each with its entity.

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
    own = _ordered(
        {name for values in nodes.values() for name in values},
        config,
        label,
        read_column_order(database, label),
    )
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


def _ordered(names: set[str], config: Config, label: str, imported: list[str]) -> list[str]:
    """As the imported table had them. Without one, the key and the compared ones come first."""
    compared = [
        name for rule in config.duplicates.values() if label in rule.all_labels for name in rule.match
    ]
    key = config.graph.key_property
    ordered = dict.fromkeys(
        [*([] if key in imported else [key]), *imported, *compared, "name", *sorted(names, key=str.casefold)]
    )
    return [name for name in ordered if name in names and not name.startswith("reldc_")]


def _natural(key: str) -> tuple[int, str]:
    """2 comes before 10."""
    return len(key), key
