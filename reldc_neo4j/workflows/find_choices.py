"""Finds stored choices by the key of a choice node or of its context."""

from dataclasses import dataclass

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.references.stored_choices import StoredChoices
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import find_node
from reldc_neo4j.store.results.choices import choices_at, read_choices


@dataclass(frozen=True)
class Picked:
    stored: StoredChoices  # all the choices of the node
    rows: list[int]  # those that were asked for, in the order of their list


def pick_choices(
    database: Database, config: Config, key: str, position: int | None, reference: str | None
) -> Picked:
    stored = read_choices(database, choices_at(database, [find_node(database, config, key)]))
    if not len(stored):
        advice = " For duplicates, name two nodes." if config.duplicates else ""
        if config.references or not config.duplicates:
            advice = " Run `reldc resolve` first, or name the node that holds the text." + advice
        raise DataError(f"{key!r} is no choice and has none.{advice}")
    positions = _positions(stored)
    references = stored.texts("reference")
    rows = sorted(range(len(stored)), key=lambda row: (references[row] or "", positions[row]))
    fitting = [
        row for row in rows if position in (None, positions[row]) and reference in (None, references[row])
    ]
    if not fitting:
        raise DataError(f"{key!r} has no such reference. It has: {_listing(stored, rows)}.")
    return Picked(stored, fitting)


def pick_choice(
    database: Database, config: Config, key: str, position: int | None, reference: str | None
) -> Picked:
    picked = pick_choices(database, config, key, position, reference)
    if len(picked.rows) > 1:
        raise DataError(
            f"{key!r} has several references. Choose with --position or --reference:"
            f" {_listing(picked.stored, picked.rows)}."
        )
    return picked


def _positions(stored: StoredChoices) -> list[int]:
    return [value if isinstance(value, int) else 0 for value in stored.columns["position"]]


def _listing(stored: StoredChoices, rows: list[int]) -> str:
    positions = _positions(stored)
    references = stored.texts("reference")
    texts = stored.texts("text")
    return "; ".join(
        " ".join(filter(None, (references[row], str(positions[row]), texts[row] and repr(texts[row]))))
        for row in rows[:20]
    )
