"""Reads choices and their options."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from sys import intern
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Ints, starts_of
from reldc_neo4j.errors import ConfigError, DatabaseError
from reldc_neo4j.references.stored_choices import CHOICE_PROPERTIES, OPTION_PROPERTIES, StoredChoices
from reldc_neo4j.references.written_choices import ChoiceValues
from reldc_neo4j.store.database import Database, ServerLimitError
from reldc_neo4j.store.pages import PAGE, in_pages, node_ids, read_by_ids, write_by_ids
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
    wanted = node_ids(database, "ReldcChoice") if only is None else list(dict.fromkeys(only))
    for page in read_by_ids(database, query, wanted, _PAGE, **names):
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
    return StoredChoices(ids, contexts, starts_of(np.array(sizes, np.int64)), option_ids, targets, columns)


def has_only_choices(database: Database, values: ChoiceValues) -> bool:
    """Compares some sums, which a verdict, `apply`, a deletion or an edit would change."""
    try:
        [totals] = database.read(statement("choices/totals"))
    except ServerLimitError:
        return False
    return np.allclose(list(totals), values.totals(), rtol=1e-11, atol=1e-9)


def choices_at(database: Database, nodes: Sequence[str], siblings: bool = False) -> list[str]:
    """The choices that the nodes are, or make; with `siblings`, also the others of their contexts."""
    rows = read_by_ids(database, statement("choices/of_node"), nodes, siblings=siblings)
    return list(dict.fromkeys(row["id"] for row in rows))


def choices_without_context(database: Database) -> list[str]:
    rows = read_by_ids(
        database, statement("choices/without_context"), node_ids(database, "ReldcChoice"), PAGE
    )
    return [choice for row in rows for choice in row["ids"]]


def delete_choices(database: Database, ids: Sequence[str]) -> None:
    """Only those that the tool made."""
    write_by_ids(database, statement("choices/delete"), ids, 2000)


def count_choices(database: Database) -> list[ChoiceCount]:
    totals = defaultdict[tuple[Any, Any], Ints](lambda: np.zeros(3, np.int64))
    ids = node_ids(database, "ReldcChoice")
    for reference, status, *counts in read_by_ids(database, statement("choices/count"), ids, PAGE):
        totals[reference, status] += counts
    ordered = sorted(totals, key=lambda group: [(name is None, name) for name in group])
    return [ChoiceCount(*group, *totals[group].tolist()) for group in ordered]


def propose_options(
    database: Database, rule_name: str, query: str, contexts: Sequence[str], texts: Sequence[str]
) -> list[list[str]]:
    """Runs the user's query in a read transaction, in which the server refuses every write."""
    wrapped = statement("choices/user_options", query=Statement(query.strip().removesuffix(";")))
    options: list[list[str]] = [[] for _ in texts]

    def propose(rows: Sequence[int]) -> None:
        part = slice(rows[0], rows[-1] + 1)
        for row in database.read(wrapped, contexts=contexts[part], texts=texts[part]):
            options[rows[row["row"]]] = row["options"]

    try:
        list(in_pages(range(len(texts)), propose, 1000))
    except DatabaseError as error:
        raise ConfigError(
            f"[references.{rule_name}]: the 'options' query failed. It may only read; it gets `context`"
            f" and `text`, and returns nodes as `option`. {error}"
        ) from error
    return options
