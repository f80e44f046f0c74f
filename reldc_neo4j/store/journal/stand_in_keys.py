"""How a stand-in finds its node: by the node's key, or by a mark where it has none."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from reldc_neo4j.applying.journal import NODE_MARK
from reldc_neo4j.applying.values import identity
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import count_nodes, read_node_values
from reldc_neo4j.store.pages import PAGE, node_ids, read_by_ids
from reldc_neo4j.store.templates import all_labels, statement

STAND_IN = "ReldcStandIn"
# A label, or None for any; and a property.
KeySpace = tuple[str | None, str]


def find_stood_for(database: Database) -> dict[str, str]:
    """The node of each stand-in, by element ids. A stand-in whose node is gone is left out."""
    rows = list(read_by_ids(database, statement("stand_ins/read"), node_ids(database, STAND_IN)))
    holders = _holders(database, (((row["label"], row["property"]), row["value"]) for row in rows))
    found = {}
    for row in rows:
        nodes = holders[(row["label"], row["property"]), identity(row["value"])]
        # A key may have been given to a second node since.
        if len(nodes) == 1 or row["last_seen"] in nodes:
            found[row["id"]] = nodes[0] if len(nodes) == 1 else row["last_seen"]
    return found


def key_spaces(database: Database, key: str, wanted: Iterable[str]) -> dict[str, KeySpace]:
    """How to find each of the user's nodes again: by its key, under the widest label where it is unique."""
    nodes = {
        node: own
        for node, own in read_node_values(database, wanted, [key]).items()
        if not any(label.startswith("Reldc") and label != "ReldcChoice" for label in own.labels)
    }
    sizes = {
        label: count_nodes(database, [label]) for label in {x for own in nodes.values() for x in own.labels}
    }

    def keys(node: str) -> Iterator[tuple[KeySpace, Any]]:
        labels: list[str | None] = [*sorted(nodes[node].labels, key=lambda label: (-sizes[label], label))]
        value = nodes[node].values[key]
        return (((label, key), value) for label in labels or [None] if value is not None)

    holders, spaces = _holders(database, (one for node in nodes for one in keys(node))), {}
    for node, own in nodes.items():
        unique = (space for space, value in keys(node) if holders[space, identity(value)] == [node])
        spaces[node] = next(unique, (max(own.labels, key=sizes.__getitem__, default=None), NODE_MARK))
    return spaces


def _holders(
    database: Database, keys: Iterable[tuple[KeySpace, Any]]
) -> defaultdict[tuple[KeySpace, str], list[str]]:
    """The nodes that have each key."""
    wanted, holders = defaultdict(list), defaultdict[tuple[KeySpace, str], list[str]](list)
    for space, value in keys:
        wanted[space].append(value)
    for (label, name), values in wanted.items():
        query = statement("stand_ins/holders", labels=all_labels(filter(None, [label])), property=name)
        distinct = list({identity(value): value for value in values}.values())
        for node, value in read_by_ids(database, query, distinct, PAGE):
            holders[(label, name), identity(value)].append(node)
    return holders
