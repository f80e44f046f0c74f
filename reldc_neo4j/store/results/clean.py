"""Finds and removes all that the tool has stored."""

from collections.abc import Iterable

from reldc_neo4j.progress import Advance
from reldc_neo4j.store.database import Database, batches
from reldc_neo4j.store.lock import Lock
from reldc_neo4j.store.templates import Statement, statement

# What the tool writes on the choices and options that users make themselves.
_MARKS = {
    "on_choices": ["status", "none_weight", "exact", "applied", "decided"],
    "on_options": ["weight", "strength", "chosen"],
}
# A `clean` that is cut short must leave nothing that `undo` or `apply` could carry out by halves.
_FIRST = ["ReldcJournal", "ReldcMerge", "ReldcCluster", "ReldcChoice"]
_NODES, _RELATIONSHIPS = 1_000, 10_000


def count_own(database: Database) -> tuple[dict[str, int], dict[str, int]]:
    """The tool's nodes by label, and its relationships by type."""

    def count(names: Iterable[str], kind: str) -> dict[str, int]:
        queries = {name: statement("clean/count", found=_own(kind, name)) for name in sorted(names)}
        return {name: found for name, query in queries.items() if (found := database.read(query)[0][0])}

    labels, types = database.read(statement("clean/names"))[0]
    return count(labels, "nodes"), count(types, "relationships")


def marked_choices(database: Database) -> list[str]:
    return list(database.read(statement("clean/marked_choices"), **_MARKS)[0]["ids"])


def tagged_relationships(database: Database) -> list[str]:
    return list(database.read(statement("clean/tagged"))[0]["ids"])


def own_schema(database: Database) -> tuple[list[str], list[str]]:
    """The names of the tool's constraints, and of its indexes."""
    constraints, indexes = (database.read(statement(f"clean/{kind}")) for kind in ("constraints", "indexes"))
    return [row["name"] for row in constraints], [row["name"] for row in indexes]


def remove_all(lock: Lock, labels: Iterable[str], types: Iterable[str], advance: Advance) -> None:
    """`advance` is told how many nodes each transaction removed."""
    database = lock.database
    for label in sorted(labels, key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST)):
        query = statement("clean/delete_nodes", found=_own("nodes", label), label=label)
        while removed := lock.write(query, limit=_NODES)[0][0]:
            advance(removed)
    for name in types:
        query = statement("clean/delete_relationships", found=_own("relationships", name))
        while lock.write(query, limit=_RELATIONSHIPS)[0][0]:
            pass
    for ids in batches(marked_choices(database), _NODES):
        lock.write(statement("clean/unmark_choices"), ids=ids, **_MARKS)
    for ids in batches(tagged_relationships(database), _RELATIONSHIPS):
        lock.write(statement("clean/untag"), ids=ids)
    for kind, names in zip(("constraint", "index"), own_schema(database), strict=True):
        for name in names:
            lock.renew()
            database.write_unguarded(statement(f"clean/drop_{kind}"), name=name)


def _own(kind: str, name: str) -> Statement:
    return statement(f"clean/own_{kind}", label=name, type=name)
