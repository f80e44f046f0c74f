"""Nodes as people name them: by key, with a name or title beside it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from reldc_neo4j.config import Config, DuplicateRule, ReferenceRule
from reldc_neo4j.errors import ConfigError, DataError, UnknownKeyError
from reldc_neo4j.graph.graph import NodeValues
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.schema import has_property, read_schema
from reldc_neo4j.store.pages import node_ids, read_by_ids
from reldc_neo4j.store.templates import Statement, all_labels, any_of, statement

_KEYS_READ = 250_000  # nodes in a page; the wanted keys are sent with each
_BEARERS_SHOWN = 3
_WHOLE_NODES = 5000


@dataclass(frozen=True)
class NodeName:
    key: str
    label: str | None
    name: str | None

    def __str__(self) -> str:
        return f"{self.name} ({self.key})" if self.name and self.name != self.key else self.key


DELETED_NODE = NodeName("a deleted node", None, None)


def describe_nodes(database: Database, config: Config, element_ids: Iterable[str]) -> dict[str, NodeName]:
    """By element id, which also stands in for a missing key."""
    rules: list[ReferenceRule | DuplicateRule] = [*config.references.values(), *config.duplicates.values()]
    firsts = (
        name
        for rule in rules
        for name, value_kind in list(rule.match.items())[:1]
        if value_kind != "embedding"
    )
    names = list(dict.fromkeys(["name", "title", *firsts]))
    described = {}
    query = statement("graph/describe")
    key = config.graph.key_property
    for row in read_by_ids(database, query, list(set(element_ids)), key=key, names=names):
        for element_id, label, value, name in zip(*row.values(), strict=True):
            shown = None if name is None else str(name)
            described[element_id] = NodeName(element_id if value is None else str(value), label, shown)
    return described


def file_key(database: Database, config: Config) -> str:
    """The property that names nodes in truth files."""
    key = config.graph.key_property
    if not has_property(database, [], key):
        raise ConfigError(f"Files name nodes by a key property, and no node has {key!r}. Set key in [graph].")
    return key


def find_node(database: Database, config: Config, key: str, merged_away: bool = True) -> str:
    """The element id of the one node that a key, `Label:key` or element id names, or was merged into."""
    attempts: list[tuple[list[str], str]] = [([], key)]
    for label in [*read_schema(database).labels, "ReldcChoice"]:
        if key.startswith(f"{label}:"):
            attempts.append(([label], key[len(label) + 1 :]))
    key_property = config.graph.key_property
    label_by_node: dict[str, str | None] = {}
    for labels, value in attempts:
        query = statement("graph/find_by_key", labels=all_labels(labels), key=key_property)
        label_by_node |= {row["id"]: row["label"] for row in database.read(query, value=value)}
    if not label_by_node:
        label_by_node = {
            row["id"]: row["label"] for row in database.read(statement("graph/find_by_element_id"), value=key)
        }
    if not label_by_node and merged_away:
        label_by_node = find_holders(database, key_property, [key]).get(key, {})
    if not label_by_node:
        raise UnknownKeyError(f"No node has {key_property} = {key!r}.{_bearers(database, config, key)}")
    if len(label_by_node) > 1:
        labels = sorted({str(label) for label in label_by_node.values()})
        remedy = (
            f"Write it as {labels[0]}:{key}." if len(labels) > 1 else "Use a unique key, or the element id."
        )
        raise DataError(f"{key!r} fits several nodes ({', '.join(labels)}). {remedy}")
    return str(next(iter(label_by_node)))


def find_holders(database: Database, key: str, values: Iterable[str]) -> dict[str, dict[str, str | None]]:
    """For each key or `Label:key` that was merged away, the nodes that hold such a record, with its label."""
    query = statement("graph/find_merged")
    wanted = dict.fromkeys(values, True)
    originals = node_ids(database, "ReldcOriginal") if wanted else []
    holders = defaultdict[str, dict[str, str | None]](dict)
    for value, label, node, stand_in in read_by_ids(
        database, query, originals, _KEYS_READ, key=key, values=wanted
    ):
        if stand_in is None:
            holders[value][node] = label
            continue
        labels = all_labels(filter(None, [stand_in.get("label")]))
        by_key = statement("stand_ins/holders", labels=labels, property=stand_in["property"])
        holders[value] |= {row[0]: label for row in database.read(by_key, ids=[stand_in["value"]])}
    return holders


def _bearers(database: Database, config: Config, name: str) -> str:
    """A sentence for one who gave a name in place of a key."""
    query = statement("graph/find_by_key", labels=all_labels([]), key="name")
    nodes = [row["id"] for row in database.read(query, value=name)][:_BEARERS_SHOWN]
    keys = sorted(bearer.key for bearer in describe_nodes(database, config, nodes).values())
    return f" Of that name: {', '.join(keys)}." if keys else ""


def find_nodes(database: Database, config: Config, keys: Iterable[str]) -> dict[str, str]:
    """In one pass, the element ids of those keys that name exactly one node."""
    query = statement("graph/find_by_keys", key=config.graph.key_property)
    nodes_by_key = defaultdict(list)
    values = dict.fromkeys(keys, True)
    for value, node in read_by_ids(database, query, node_ids(database), _KEYS_READ, values=values):
        nodes_by_key[value].append(node)
    merged = find_holders(database, config.graph.key_property, values.keys() - nodes_by_key.keys())
    nodes_by_key.update({value: list(nodes) for value, nodes in merged.items()})
    return {value: nodes[0] for value, nodes in nodes_by_key.items() if len(nodes) == 1}


def qualified_key(element_id: str, name: NodeName) -> str:
    """`Label:key`, or the element id of a node without a key."""
    return f"{name.label}:{name.key}" if name.label and name.key != element_id else name.key


def find_qualified(database: Database, config: Config, keys: Collection[str]) -> dict[str, str]:
    """The element id for each `qualified_key` that still names a node."""
    plain = find_nodes(database, config, {key.partition(":")[2] for key in keys} | set(keys))
    names = describe_nodes(database, config, plain.values())
    node_by_key = {qualified_key(node, name): node for node, name in names.items()}
    for key in set(keys) - node_by_key.keys():
        with suppress(DataError):
            node_by_key[key] = find_node(database, config, key)
    return node_by_key


def read_node_values(
    database: Database, element_ids: Iterable[str], names: Sequence[str]
) -> dict[str, NodeValues]:
    return {
        node: NodeValues(labels, dict(zip(names, values, strict=True)))
        for node, labels, values in read_by_ids(
            database, statement("graph/values"), list(set(element_ids)), names=names
        )
    }


def read_whole_nodes(database: Database, element_ids: Sequence[str]) -> dict[str, NodeValues]:
    pages = read_by_ids(database, statement("apply/nodes").tolerating_unreadable(), element_ids, _WHOLE_NODES)
    return {
        node: NodeValues(labels, properties)
        for page in pages
        for node, labels, properties in zip(*page, strict=True)
    }


def read_all_properties(database: Database, label: str) -> dict[str, dict[str, Any]]:
    """By element id."""
    query = statement("graph/all_properties", label=any_of(label))
    return dict(map(tuple, read_by_ids(database, query, node_ids(database, label))))


def select_entities(database: Database, condition: str | None) -> dict[str, list[str]]:
    """The labels of each extracted entity that meets the user's WHERE clause, which can only read."""
    query = statement("graph/entities", condition=Statement(condition or ""))
    return dict(map(tuple, read_by_ids(database, query, node_ids(database, "__Entity__"))))


def have_label(database: Database, element_ids: list[str], labels: Sequence[str]) -> bool:
    """Whether each of the nodes has one of the labels."""
    return all(node.has_any(labels) for node in read_node_values(database, element_ids, []).values())


def count_nodes(database: Database, labels: Sequence[str]) -> int:
    return int(database.read(statement("sample/count", label=any_of(labels)))[0][0])


def unknown_keys(database: Database, key: str, values: Iterable[str]) -> set[str]:
    """The values that no node has for the key property."""
    wanted = set(values)
    query = statement("graph/known_keys", key=key)
    rows = read_by_ids(database, query, node_ids(database) if wanted else [], _KEYS_READ, values=list(wanted))
    return wanted.difference(*(row["known"] for row in rows))
