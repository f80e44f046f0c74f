"""Finds and removes all that the tool has stored."""

from collections.abc import Iterable, Sequence
from functools import partial

from reldc_neo4j.applying.edges import SET_ASIDE
from reldc_neo4j.progress import Advance
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.lock import check_lock
from reldc_neo4j.store.pages import PAGE, in_pages, node_ids, read_by_ids, relationship_ids, write_by_ids
from reldc_neo4j.store.templates import Statement, statement

# What the tool writes on the choices and options that users make themselves.
_MARKS = {
    "on_choices": ["status", "none_weight", "exact", "applied", "decided"],
    "on_options": ["weight", "strength", "chosen"],
}
# A `clean` that is cut short must leave nothing that `undo` or `apply` could carry out by halves.
_FIRST = ["ReldcJournal", "ReldcMerge", "ReldcCluster", "ReldcChoice"]
# The decisions. All else is the journal, the verdicts, the models and the record of runs.
_DECISIONS = {
    "nodes": ["ReldcChoice", "ReldcCluster"],
    "relationships": ["RELDC_BEFORE", "RELDC_CHOICE", "RELDC_MAYBE_SAME", "RELDC_MEMBER_OF", "RELDC_OPTION"],
}
_NODES = 1_000


def count_own(database: Database, only_decisions: bool) -> tuple[dict[str, int], dict[str, int]]:
    """The tool's nodes by label, and its relationships by type."""

    def count(name: str, elements: str) -> int:
        query = statement("clean/count", found=_own(elements, name))
        return sum(row["found"] for row in read_by_ids(database, query, _ids(database, elements, name), PAGE))

    def counts(names: Iterable[str], elements: str) -> dict[str, int]:
        wanted = (name for name in sorted(names) if not only_decisions or name in _DECISIONS[elements])
        return {name: total for name in wanted if (total := count(name, elements))}

    labels, types = database.read(statement("clean/names"))[0]
    return counts(labels, "nodes"), counts(types, "relationships")


def marked_choices(database: Database) -> list[str]:
    query = statement("clean/marked_choices")
    ids = node_ids(database, "ReldcChoice")
    return [choice for row in read_by_ids(database, query, ids, PAGE, **_MARKS) for choice in row["ids"]]


def tagged_relationships(database: Database) -> list[str]:
    """The user's own that a merge has moved."""
    types = database.read(statement("schema/names"))[0]["types"]
    wanted = [
        name for name in types if not name.startswith("RELDC_") or name in ("RELDC_CHOICE", "RELDC_OPTION")
    ]
    rows = read_by_ids(
        database, statement("clean/tagged"), relationship_ids(database, wanted) if wanted else [], PAGE
    )
    return [link for row in rows for link in row["ids"]]


def own_schema(database: Database) -> tuple[list[str], list[str]]:
    """The names of the tool's constraints, and of its indexes."""
    constraints, indexes = (
        database.read(statement(f"clean/{template}")) for template in ("constraints", "indexes")
    )
    return [row["name"] for row in constraints], [row["name"] for row in indexes]


def remove(database: Database, labels: Iterable[str], types: Iterable[str], advance: Advance) -> None:
    """Also the weights on the user's own choices. `advance` counts the nodes."""
    for label in sorted(labels, key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST)):
        query = statement("clean/delete_nodes", found=_own("nodes", label), label=label)
        delete = partial(_delete, database, query)
        for removed in in_pages(node_ids(database, label), delete, _NODES):
            advance(removed)
    for name in types:
        query = statement("clean/delete_relationships", found=_own("relationships", name))
        write_by_ids(database, query, relationship_ids(database, name))
    write_by_ids(database, statement("clean/delete_doubts_aside"), relationship_ids(database, SET_ASIDE))
    write_by_ids(database, statement("clean/unmark_choices"), marked_choices(database), _NODES, **_MARKS)


def remove_marks(database: Database) -> None:
    """Those on the user's nodes and relationships, and the tool's constraints and indexes."""
    write_by_ids(database, statement("clean/untag"), tagged_relationships(database))
    for schema_object, names in zip(("constraint", "index"), own_schema(database), strict=True):
        for name in names:
            check_lock(database)
            database.write_unchecked(statement(f"clean/drop_{schema_object}"), name=name)


def unmark_nodes(database: Database, nodes: Iterable[str]) -> None:
    write_by_ids(database, statement("clean/unmark_nodes"), list(nodes))


def _delete(database: Database, query: Statement, ids: Sequence[int]) -> int:
    return int(database.write(query, ids=ids)[0]["removed"])


def _ids(database: Database, elements: str, name: str) -> Sequence[int]:
    return node_ids(database, name) if elements == "nodes" else relationship_ids(database, name)


def _own(elements: str, name: str) -> Statement:
    return statement(f"clean/own_{elements}", label=name, type=name)
