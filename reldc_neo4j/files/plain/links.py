"""Foreign keys: which table's keys a column holds."""

from collections.abc import Collection, Mapping, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from reldc_neo4j.errors import ConfigError, suggestion
from reldc_neo4j.files.columns import is_missing
from reldc_neo4j.files.graph_records import TablePlan
from reldc_neo4j.files.plain.names import (
    is_id,
    is_identifier,
    mentions_table,
    names_superior,
    names_table,
    words,
)

GivenLinks = Mapping[str, str | None]
"""From `table.column` to the table whose keys it holds, or to None."""

# The share of a column's distinct values that must be keys, with and without a name that points there.
_WITH_NAME = 0.5
_WITHOUT_NAME = 0.9


class _Sign(IntEnum):
    """Why a column seems to hold a table's keys, the weakest first."""

    DISTINCTIVE_VALUES = auto()
    HINTS_AT_TABLE = auto()
    NAMED_AS_KEY = auto()
    NAMES_TABLE = auto()


class KeyedTable(NamedTuple):
    """A table whose rows are nodes of the graph."""

    plan: TablePlan
    positions: range
    may_link: bool  # whether its columns are searched for keys


class LinkTarget(NamedTuple):
    name: str
    key: str
    keys: Collection[str]


class LinkFinder:
    def __init__(self, targets: Sequence[LinkTarget], given: GivenLinks, columns: Collection[str]) -> None:
        """`columns` are all that may be given, as `table.column`."""
        self._targets = targets
        self._given = given
        names = {target.name for target in targets}
        for column, target in given.items():
            if column not in columns:
                raise ConfigError(f"There is no column {column!r} to link.{suggestion(column, columns)}")
            if target is not None and target not in names:
                raise ConfigError(f"There is no table {target!r} with a key.{suggestion(target, names)}")

    def target_of(self, plan: TablePlan, column: str, texts: Collection[str], infer: bool) -> str | None:
        """What is only likely goes into the plan's remarks. Without `infer`, all that was not given does."""
        if (place := f"{plan.name}.{column}") in self._given:
            return self._given[place]
        values = {text for text in texts if not is_missing(text)}
        if column == plan.key or not values:
            return None
        sure, possible = self._candidates(plan, column, values)
        if len(sure) == 1 and infer:
            return sure[0]
        if names := sure or possible:
            plan.remarks.append(
                f"{column} may hold keys of {' or '.join(names)}. "
                f"To link it, pass --link '{place}={names[0]}'."
            )
        return None

    def _candidates(self, plan: TablePlan, column: str, values: set[str]) -> tuple[list[str], list[str]]:
        """The tables that it clearly points to, and those that it may."""
        # Small numbers, letters and names are found among some table's keys by chance.
        is_distinctive = not any(value.replace(".", "").isdigit() or len(value) < 2 for value in values)
        signs = {}
        possible = []
        for name, key, keys in self._targets:
            share = sum(value in keys for value in values) / len(values)
            is_own = name == plan.name
            if share < _WITH_NAME:
                continue
            if names_superior(column) and is_own and share >= _WITHOUT_NAME:
                signs[name] = _Sign.HINTS_AT_TABLE
            elif names_table(column, name) and not is_own:
                signs[name] = _Sign.NAMES_TABLE
            elif words(column) == words(key) and len(words(key)) > 1 and not is_own:
                signs[name] = _Sign.NAMED_AS_KEY
            elif is_identifier(column) and mentions_table(column, name):
                signs[name] = _Sign.HINTS_AT_TABLE
            elif share >= _WITHOUT_NAME and is_distinctive and (len(values) > 1 or is_identifier(column)):
                signs[name] = _Sign.DISTINCTIVE_VALUES
            elif share == 1 and (is_id(column) or (len(values) == len(keys) > 2 and not is_own)):
                possible.append(name)
        return [name for name, sign in signs.items() if sign == max(signs.values())], possible
