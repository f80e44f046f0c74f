"""Results as pandas data frames."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING

from reldc_neo4j.config import Config
from reldc_neo4j.errors import ReldcError
from reldc_neo4j.files.export import native_value
from reldc_neo4j.store.database import Connection
from reldc_neo4j.store.entities.ledger import ChangeRow
from reldc_neo4j.workflows.entities.export import (
    CrosswalkRow,
    EntityTable,
    change_rows,
    crosswalk_rows,
    entity_rows,
    golden_rows,
)
from reldc_neo4j.workflows.explain.reference_result import ChoiceExplanation
from reldc_neo4j.workflows.export import ChoiceRow, ClusterRow, choice_rows, cluster_rows

if TYPE_CHECKING:
    from pandas import DataFrame

# Stated, since a column with no rows or with only None would be one of objects.
_TYPES = {"position": "Int64", "chosen": "bool"} | dict.fromkeys(
    ("weight", "strength", "similarity", "score", "added"), "float64"
)


def choice_frame(connection: Connection, config: Config | None = None, *, options: bool = False) -> DataFrame:
    """The rows of `choice_rows`."""
    rows = (tuple(vars(row).values()) for row in choice_rows(connection, config, options=options))
    return _frame([field.name for field in fields(ChoiceRow)], rows)


def cluster_frame(connection: Connection, config: Config) -> DataFrame:
    """The rows of `cluster_rows`."""
    return _frame(ClusterRow._fields, cluster_rows(connection, config))


def entity_frame(connection: Connection, config: Config | None, label: str) -> DataFrame:
    """The rows of `entity_rows`. Dates and times are Python's own."""
    return _table_frame(entity_rows(connection, config, label))


def golden_frame(connection: Connection, config: Config | None = None, label: str | None = None) -> DataFrame:
    """The rows of `golden_rows`."""
    return _table_frame(golden_rows(connection, config, label))


def crosswalk_frame(
    connection: Connection, config: Config | None = None, label: str | None = None
) -> DataFrame:
    """The rows of `crosswalk_rows`."""
    return _frame(CrosswalkRow._fields, crosswalk_rows(connection, config, label))


def change_frame(connection: Connection, since: str | None = None) -> DataFrame:
    """The rows of `change_rows`."""
    return _frame(ChangeRow._fields, change_rows(connection, since))


def evidence_frame(explanation: ChoiceExplanation) -> DataFrame:
    """One row for each option and piece of evidence. `added` is in the explanation's `unit`."""
    rows = (
        (option.node.key, option.node.name, option.weight, evidence, added)
        for option in explanation.options
        for evidence, added in option.evidence.items()
    )
    return _frame(("target", "target_name", "weight", "evidence", "added"), rows)


def _table_frame(table: EntityTable) -> DataFrame:
    rows = ([native_value(value) for value in row.values()] for row in table.rows)
    return _frame(table.columns, rows, {})


def _frame(
    columns: Sequence[str], rows: Iterable[Sequence[object]], types: Mapping[str, str] = _TYPES
) -> DataFrame:
    try:
        import pandas
    except ImportError as error:
        raise ReldcError("Data frames need pandas. Install it, or this package's extra 'pandas'.") from error
    frame = pandas.DataFrame(list(rows), columns=list(columns))
    return frame.astype({name: dtype for name, dtype in types.items() if name in columns})
