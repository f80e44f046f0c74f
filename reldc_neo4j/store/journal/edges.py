"""Reads and moves the relationships of merged nodes."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from reldc_neo4j.applying.edges import SET_ASIDE, Edge, merge_of
from reldc_neo4j.applying.rewiring import Members, Rewiring, partners, unmerge_edges
from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.store.database import Database, ResultRow, Transaction, batches
from reldc_neo4j.store.pages import PAGE, read_by_ids, relationship_ids
from reldc_neo4j.store.templates import Statement, statement


def hold_edges(transaction: Transaction, template: str, ids: Sequence[object]) -> dict[str, Edge]:
    """Locks the relationships that the template finds, and then reads them."""
    return _edges(transaction.run(_query(template, "apply/held_edge_columns"), ids=ids))


def hold_edges_between(transaction: Transaction, pairs: Iterable[tuple[str, str]]) -> dict[str, Edge]:
    edges: dict[str, Edge] = {}
    for batch in batches(list(pairs)):
        edges |= hold_edges(transaction, "apply/edges_between", batch)
    return edges


def read_users_edges(database: Database, members: Members) -> list[Edge]:
    """The user's relationships that these merges would move, and those that they would meet."""
    absorbed = [node for nodes in members.values() for node in nodes[1:]]
    edges = _edges(read_by_ids(database, _query("apply/edges_at", "apply/users_edge_columns"), absorbed))
    pairs = list(partners(edges.values(), members))
    edges |= _edges(read_by_ids(database, _query("apply/edges_between", "apply/users_edge_columns"), pairs))
    return list(edges.values())


def read_ends(database: Database, type_name: str) -> tuple[Ints, Ints]:
    """The numbers of the start and the end of each relationship of the type that no merge has moved."""
    query = statement("apply/unmoved_ends", type=type_name)
    pages = [np.zeros((2, 0), np.int64)]
    for row in read_by_ids(database, query, relationship_ids(database, type_name), PAGE):
        pages.append(np.array([row["starts"], row["ends"]], np.int64))
    starts, ends = np.concatenate(pages, axis=1)
    return starts, ends


def rewire(transaction: Transaction, rewiring: Rewiring, doubtful: bool = False) -> None:
    """The relationships must be held. `doubtful` makes the choices whose options change uncertain."""
    if rewiring.weights:
        transaction.run(statement("apply/set_weights"), weights=rewiring.weights)
    if rewiring.outdated_joins:
        transaction.run(statement("apply/delete_joins"), ids=rewiring.outdated_joins)
    for joins in batches(rewiring.joins):
        given = [
            {
                "first": join.parts[0].id,
                "type": join.parts[0].type,
                "start": join.parts[0].start,
                "end": join.parts[0].end,
                "values": join.values,
                "tag": join.tag,
            }
            for join in joins
        ]
        transaction.run(statement("apply/join_edges"), joins=given)
    for moves in batches(rewiring.moves):
        transaction.run(
            statement("apply/move"),
            ids=[edge.id for edge in moves],
            starts=[edge.start for edge in moves],
            ends=[edge.end for edge in moves],
            types=[SET_ASIDE if edge.aside else edge.type for edge in moves],
            true_types=[edge.type if edge.aside else None for edge in moves],
            tags=[edge.tags or None for edge in moves],
        )
    mend_choices(transaction, list(rewiring.choices), doubtful)


def revive_twins(transaction: Transaction, pairs: Iterable[tuple[str, str]]) -> None:
    """After relationships between these nodes are gone, those that were set aside as their repeats return."""
    edges = hold_edges_between(transaction, pairs)
    if any(edge.aside for edge in edges.values()):
        rewire(transaction, unmerge_edges(list(edges.values()), {}))


def delete_edges(edges: Sequence[Edge], transaction: Transaction) -> None:
    """The merges that have moved them forget them."""
    transaction.run(
        statement("import/delete_relationships"), ids=[[edge.id, edge.start, edge.end] for edge in edges]
    )
    count_moved(transaction, (edge.tags for edge in edges), -1)
    revive_twins(transaction, {(edge.start, edge.end) for edge in edges})


def count_moved(transaction: Transaction, tags: Iterable[Sequence[str]], change: int) -> None:
    """Tells the merges in each relationship's tags that they have one more, or one fewer, to move back."""
    counts = Counter(merge for edge_tags in tags for merge in set(map(merge_of, edge_tags)))
    if counts:
        transaction.run(statement("apply/count_moved"), counts=counts, change=change)


def mend_choices(transaction: Transaction, ids: Sequence[str], doubtful: bool = False) -> None:
    if ids:
        transaction.run(statement("apply/mend_choices"), ids=ids, doubtful=doubtful)


def _query(template: str, columns: str) -> Statement:
    return statement(template, columns=statement(columns)).tolerating_unreadable()


def _edges(pages: Iterable[ResultRow]) -> dict[str, Edge]:
    return {row[0]: Edge.read(*row) for columns in pages for row in zip(*columns, strict=True)}
