"""Parts the journal and the verdicts from the user's nodes, and joins them again.

`detach` gives each node that they touch a stand-in, which knows the node's key, and moves the tool's
relationships there. Every step leaves a state from which either direction can go on.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from reldc_neo4j.applying.edges import NODE_MARK, OUTDATED, SET_ASIDE, Edge, digest
from reldc_neo4j.applying.rewiring import Rewiring
from reldc_neo4j.applying.values import identity
from reldc_neo4j.store.database import Database, Transaction
from reldc_neo4j.store.graph.nodes import count_nodes, read_node_values
from reldc_neo4j.store.journal.edges import hold_edges, hold_edges_between, rewire
from reldc_neo4j.store.pages import (
    PAGE,
    node_ids,
    read_by_ids,
    relationship_ids,
    write_by_ids,
    write_in_pages,
)
from reldc_neo4j.store.templates import all_labels, statement

# How a stand-in finds its node: by the node's key, or by a mark where it has none.

STAND_IN = "ReldcStandIn"
# A label, or None for any; and a property.
KeySpace = tuple[str | None, str]


def find_stood_for(database: Database) -> dict[str, str]:
    """The node of each stand-in, by element ids. A stand-in whose node is gone is left out."""
    rows = list(read_by_ids(database, statement("stand_ins/read"), node_ids(database, STAND_IN)))
    holders = _holders(database, (((row["label"], row["property"]), row["value"]) for row in rows))
    stood_for = {}
    for row in rows:
        nodes = holders[(row["label"], row["property"]), identity(row["value"])]
        # A key may have been given to a second node since.
        if len(nodes) == 1 or row["last_seen"] in nodes:
            stood_for[row["id"]] = nodes[0] if len(nodes) == 1 else row["last_seen"]
    return stood_for


def key_spaces(database: Database, key: str, wanted: Iterable[str]) -> dict[str, KeySpace]:
    """How to find each of the user's nodes again: by its key, under the widest label where it is unique."""
    nodes = {
        node: stored
        for node, stored in read_node_values(database, wanted, [key]).items()
        if not any(label.startswith("Reldc") and label != "ReldcChoice" for label in stored.labels)
    }
    sizes = {
        label: count_nodes(database, [label])
        for label in {label for stored in nodes.values() for label in stored.labels}
    }

    def keys(node: str) -> Iterator[tuple[KeySpace, Any]]:
        labels: list[str | None] = [*sorted(nodes[node].labels, key=lambda label: (-sizes[label], label))]
        value = nodes[node].values[key]
        return (((label, key), value) for label in labels or [None] if value is not None)

    holders = _holders(database, (node_key for node in nodes for node_key in keys(node)))
    spaces = {}
    for node, stored in nodes.items():
        unique = (space for space, value in keys(node) if holders[space, identity(value)] == [node])
        spaces[node] = next(unique, (max(stored.labels, key=sizes.__getitem__, default=None), NODE_MARK))
    return spaces


def _holders(
    database: Database, keys: Iterable[tuple[KeySpace, Any]]
) -> defaultdict[tuple[KeySpace, str], list[str]]:
    """The nodes that have each key."""
    wanted = defaultdict(list)
    holders = defaultdict[tuple[KeySpace, str], list[str]](list)
    for space, value in keys:
        wanted[space].append(value)
    for (label, name), values in wanted.items():
        query = statement("stand_ins/holders", labels=all_labels(filter(None, [label])), property=name)
        distinct = list({identity(value): value for value in values}.values())
        for node, value in read_by_ids(database, query, distinct, PAGE):
            holders[(label, name), identity(value)].append(node)
    return holders


# Between two stand-ins: the `reldc_moved` of a relationship between their nodes.
_MOVED = "RELDC_MOVED"
_TO_NODES = (
    "RELDC_ABOUT",
    "RELDC_ANSWER",
    "RELDC_MERGED_INTO",
    "RELDC_RECORDS",
    "RELDC_WAS_RECORD_OF",
    OUTDATED,
    SET_ASIDE,
)
_BATCH = 2000


def count_attached(database: Database) -> int:
    ids = relationship_ids(database, _TO_NODES)
    return sum(
        row["attached"] for row in read_by_ids(database, statement("stand_ins/count_attached"), ids, PAGE)
    )


def detach(database: Database, key: str, tagged: Sequence[str]) -> None:
    """`tagged` are the user's relationships with `reldc_moved`. It stays where an end has no key."""
    tool_edges = _ends(database, _relationships(database, _TO_NODES))
    moved = _ends(database, tagged)
    touched = {node for _, *ends in tool_edges for node in ends}
    stand_ins = {node: stand_in for stand_in, node in find_stood_for(database).items()}
    spaces = key_spaces(database, key, touched.union(*(ends for _, *ends in moved)) - stand_ins.keys())
    keyed = stand_ins.keys() | {node for node, (_, name) in spaces.items() if name != NODE_MARK}
    lifted = [row for row in moved if keyed.issuperset(row[1:])]
    wanted = touched.union(*(ends for _, *ends in lifted))
    new = [(node, *space) for node, space in spaces.items() if node in wanted]
    stand_ins |= dict(map(tuple, write_by_ids(database, statement("stand_ins/create"), new, _BATCH)))
    # Tags go first: while a relationship is attached, the next `clean` sees that work is left.
    _each_page(database, [edge for edge, *_ in lifted], _lift_tags, stand_ins)
    _each_page(database, [edge for edge, *ends in tool_edges if stand_ins.keys() & ends], _move, stand_ins)
    _delete_unused(database, {stand_in: node for node, stand_in in stand_ins.items()})


def attach(database: Database) -> bool:
    """Returns whether anything was detached."""
    if not (nodes := find_stood_for(database)):
        return False
    tool_edges = _ends(database, _relationships(database, _TO_NODES))
    detached = [edge for edge, *ends in tool_edges if nodes.keys() & ends]
    _each_page(database, detached, _move_back, nodes)
    _each_page(database, _relationships(database, [_MOVED]), _return_tags, nodes)
    _delete_unused(database, nodes)
    return bool(detached)


def _relationships(database: Database, types: Sequence[str]) -> list[str]:
    rows = read_by_ids(database, statement("stand_ins/element_ids"), relationship_ids(database, types), PAGE)
    return [edge for row in rows for edge in row["ids"]]


def _ends(database: Database, edges: Sequence[str]) -> list[tuple[str, str, str]]:
    return [
        (edge, start, end) for edge, start, end in read_by_ids(database, statement("stand_ins/ends"), edges)
    ]


def _each_page(
    database: Database,
    edges: Sequence[str],
    work: Callable[[Sequence[Edge], Mapping[str, str], Transaction], None],
    others: Mapping[str, str],
) -> None:
    def reread_and_work(page: Sequence[str], transaction: Transaction) -> None:
        work(list(hold_edges(transaction, "stand_ins/edges", page).values()), others, transaction)

    write_in_pages(database, edges, reread_and_work, _BATCH)


def _move(edges: Sequence[Edge], others: Mapping[str, str], transaction: Transaction) -> None:
    moves = [
        edge.placed(others.get(edge.start, edge.start), others.get(edge.end, edge.end), edge.tags, edge.aside)
        for edge in edges
        if edge.aside or edge.type in _TO_NODES
    ]
    rewire(transaction, Rewiring(moves))


def _move_back(edges: Sequence[Edge], nodes: Mapping[str, str], transaction: Transaction) -> None:
    _move(edges, _still_fitting(edges, nodes, transaction), transaction)


def _still_fitting(
    edges: Sequence[Edge], nodes: Mapping[str, str], transaction: Transaction
) -> dict[str, str]:
    pairs = {end: nodes[end] for edge in edges for end in (edge.start, edge.end) if end in nodes}
    return dict(map(tuple, transaction.run(statement("stand_ins/fitting"), pairs=list(pairs.items()))))


def _lift_tags(edges: Sequence[Edge], stand_ins: Mapping[str, str], transaction: Transaction) -> None:
    lifted = [
        {
            "id": edge.id,
            "start": stand_ins[edge.start],
            "end": stand_ins[edge.end],
            "digest": digest(edge.own_properties()),
        }
        for edge in edges
        if edge.tags and stand_ins.keys() >= {edge.start, edge.end}
    ]
    transaction.run(statement("stand_ins/lift_tags"), edges=lifted)


def _return_tags(notes: Sequence[Edge], nodes: Mapping[str, str], transaction: Transaction) -> None:
    """A relationship is known by its element id, and after a restore from a dump by its properties."""
    nodes = _still_fitting(notes, nodes, transaction)
    notes = [note for note in notes if nodes.keys() >= {note.start, note.end}]
    free = defaultdict[tuple[str, str, str], dict[str, str]](dict)
    for edge in hold_edges_between(
        transaction, {(nodes[note.start], nodes[note.end]) for note in notes}
    ).values():
        if not edge.tags and not edge.aside:
            free[edge.type, edge.start, edge.end][edge.id] = digest(edge.own_properties())
    parallel = {note.id: free[note.properties["type"], nodes[note.start], nodes[note.end]] for note in notes}
    edge_by_note = {
        note.id: seen for note in notes if parallel[note.id].pop(seen := note.properties["last_seen"], None)
    }
    for note in notes:
        equal = [
            edge
            for edge, edge_digest in parallel[note.id].items()
            if edge_digest == note.properties["digest"]
        ]
        if note.id not in edge_by_note and equal:
            edge_by_note[note.id] = equal[0]
            del parallel[note.id][equal[0]]
    transaction.run(
        statement("stand_ins/return_tags"), pairs=[(note.id, edge_by_note.get(note.id)) for note in notes]
    )


def _delete_unused(database: Database, nodes: Mapping[str, str]) -> None:
    rows = read_by_ids(database, statement("stand_ins/read"), node_ids(database, STAND_IN))
    pairs = [(row["id"], nodes.get(row["id"])) for row in rows]
    write_by_ids(database, statement("stand_ins/delete_unused"), pairs)
