"""Reads choices and their options."""

from collections.abc import Sequence
from dataclasses import dataclass
from sys import intern
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import starts_of
from reldc_neo4j.errors import ConfigError, DatabaseError
from reldc_neo4j.references.stored_choices import CHOICE_PROPERTIES, OPTION_PROPERTIES, StoredChoices
from reldc_neo4j.store.database import Database, batches
from reldc_neo4j.store.templates import Statement, statement

_PAGE = 10_000


@dataclass(frozen=True)
class ChoiceCount:
    reference: str | None
    status: str | None
    choices: int
    applied: int
    inexact: int


def read_choices(database: Database, only: Sequence[str] | None = None) -> StoredChoices:
    """All choices, or those with the given element ids."""
    ids: list[str] = []
    contexts: list[list[str]] = []
    sizes: list[int] = []
    option_ids: list[str] = []
    targets: list[str] = []
    columns: dict[str, list[Any]] = {name: [] for name in (*CHOICE_PROPERTIES, *OPTION_PROPERTIES)}
    names = {"choice_properties": CHOICE_PROPERTIES, "option_properties": OPTION_PROPERTIES}
    query = statement(
        "choices/read_choices", choices=statement(f"choices/{'all' if only is None else 'given'}")
    )
    for page in database.stream(query, only=only, page=_PAGE, **names):
        ids += page["ids"]
        contexts += page["contexts"]
        sizes += page["sizes"]
        option_ids += page["option_ids"]
        targets += map(intern, page["targets"])
        for name, values in zip(columns, page["choice_columns"] + page["option_columns"], strict=True):
            # A column with one value throughout the page comes as that one value.
            columns[name] += (
                values * len(page["ids"]) if len(values) == 1 and name in CHOICE_PROPERTIES else values
            )
    if sum(sizes) != len(option_ids):
        raise DatabaseError("The choices changed while they were read. Run the command again.")
    return StoredChoices(ids, contexts, starts_of(np.array(sizes, np.int64)), option_ids, targets, columns)


def choices_at(database: Database, nodes: Sequence[str], siblings: bool = False) -> list[str]:
    """The choices that the nodes are, or make; with `siblings`, also the others of their contexts."""
    return [row["id"] for row in database.read(statement("choices/of_node"), nodes=nodes, siblings=siblings)]


def delete_choices(database: Database, ids: Sequence[str]) -> None:
    """Only those that the tool made."""
    for batch in batches(ids, 2000):
        database.write(statement("choices/delete"), ids=batch)


def count_choices(database: Database) -> list[ChoiceCount]:
    return [ChoiceCount(*row.values()) for row in database.read(statement("choices/count"))]


def propose_options(
    database: Database, rule_name: str, query: str, contexts: Sequence[str], texts: Sequence[str]
) -> list[list[str]]:
    """Runs the user's query in a read transaction, in which the server refuses every write."""
    wrapped = statement("choices/user_options", query=Statement(query.strip().removesuffix(";")))
    options: list[list[str]] = [[] for _ in texts]
    for rows in batches(range(len(texts)), 1000):
        part = slice(rows[0], rows[-1] + 1)
        try:
            found = database.read(wrapped, contexts=contexts[part], texts=texts[part])
        except DatabaseError as error:
            raise ConfigError(
                f"[references.{rule_name}]: the 'options' query failed. It may only read; it gets `context`"
                f" and `text`, and returns nodes as `option`. {error}"
            ) from error
        for row in found:
            options[rows[row["row"]]] = row["options"]
    return options
