"""Reads and moves the relationships of merged nodes."""

from collections.abc import Iterable, Sequence

from reldc_neo4j.applying.journal import SET_ASIDE, Edge
from reldc_neo4j.applying.rewiring import Rewiring
from reldc_neo4j.store.database import Transaction, batches
from reldc_neo4j.store.templates import statement


def read_edges(transaction: Transaction, template: str, **parameters: object) -> dict[str, Edge]:
    [columns] = transaction.run(statement(template, columns=statement("apply/edge_columns")), **parameters)
    return {row[0]: Edge.read(*row) for row in zip(*columns, strict=True)}


def edges_between(transaction: Transaction, pairs: Iterable[tuple[str, str]]) -> dict[str, Edge]:
    edges: dict[str, Edge] = {}
    for batch in batches(list(pairs)):
        these, those = zip(*batch, strict=True)
        edges |= read_edges(transaction, "apply/edges_between", these=these, those=those)
    return edges


def rewire(transaction: Transaction, rewiring: Rewiring, doubtful: bool = False) -> None:
    """`doubtful` makes the choices whose options change uncertain."""
    if rewiring.weights:
        transaction.run(statement("apply/set_weights"), weights=rewiring.weights)
    for moves in batches(rewiring.moves):
        # Or an edit between the copy and the deletion would be lost.
        transaction.run(statement("apply/hold_edges"), ids=[edge.id for edge in moves])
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


def mend_choices(transaction: Transaction, ids: Sequence[str], doubtful: bool = False) -> None:
    if ids:
        transaction.run(statement("apply/mend_choices"), ids=ids, doubtful=doubtful)
