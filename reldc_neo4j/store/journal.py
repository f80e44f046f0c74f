"""Reads the journal of `apply`."""

from collections.abc import Callable, Sequence
from typing import Literal

from reldc_neo4j.applying.journal import SET_ASIDE
from reldc_neo4j.applying.undoing import AppliedLink, CreatedNode, JournalMerge
from reldc_neo4j.store.database import Database, Row
from reldc_neo4j.store.templates import any_of, statement

# `Database.read`, or `Transaction.run`.
Reader = Callable[..., list[Row]]
MergeSearch = Literal["of_run", "given", "named", "at_node", "of_member"]


def open_journals(database: Database) -> dict[str, list[str]]:
    """The runs that can be undone, newest first, each with the types of the relationships that it made."""
    return {row["run"]: row["types"] for row in database.read(statement("undo/journals"))}


def read_merges(read: Reader, search: MergeSearch, value: object, key: str = "") -> list[JournalMerge]:
    """Of the merges of one node, the latest is first."""
    query = statement("undo/merges", merges=statement(f"undo/merges_{search}"))
    return [JournalMerge(*row) for row in read(query, value=value, key=key)]


def read_links(database: Database, run: str, types: Sequence[str]) -> list[AppliedLink]:
    if not types:
        return []
    query = statement("undo/links", types=any_of([*types, SET_ASIDE]))
    return [AppliedLink(*row) for row in database.read(query, run=run)]


def read_created(read: Reader, run: str, only: Sequence[str] | None = None) -> list[CreatedNode]:
    return [CreatedNode(*row) for row in read(statement("undo/created_nodes"), run=run, only=only)]
