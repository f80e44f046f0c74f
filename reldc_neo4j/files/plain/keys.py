"""Finds each table's key column, and makes keys for the rows that lack one."""

import hashlib
import json
from collections import Counter
from collections.abc import Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from reldc_neo4j.files.broken_rows import EMPTY_ID, BrokenRows, repeated_id
from reldc_neo4j.files.columns import is_no_code
from reldc_neo4j.files.plain.names import (
    is_id,
    is_identifier,
    mentions_table,
    names_key_of,
    names_table,
    words,
)
from reldc_neo4j.files.plain.table import PlainTable, drop_rows

# A column that is named as the table's key stays one if this share of the rows have a value of their own.
_MOSTLY = 0.8


class _Naming(IntEnum):
    """What a column's name says for it as the key, the weakest first."""

    ONLY_COMES_FIRST = auto()
    MENTIONS_TABLE = auto()  # or mentions nothing, as `sku`
    NAMES_TABLE = auto()
    IS_ID = auto()


class _Claim(NamedTuple):
    table: PlainTable
    column: str
    naming: _Naming

    @property
    def strength(self) -> tuple[int, int, int]:
        return self.naming, len(self.table.lines), -sum(map(is_id, self.table.cells))

    def is_borrowed_from(self, rival: "_Claim") -> bool:
        """Of two tables that begin with one id and are not named after it, the lesser refers to the other."""
        return (
            self.naming == _Naming.ONLY_COMES_FIRST
            and words(rival.column) == words(self.column)
            and rival.strength > self.strength
            and set(self.table.texts(self.column)) <= set(rival.table.texts(rival.column))
        )


def choose_keys(tables: Sequence[PlainTable], other_labels: Sequence[str]) -> None:
    """Sets the key in each table's plan."""
    labels = [*other_labels, *(table.plan.name for table in tables)]
    possible = (_claim(table, [label for label in labels if label != table.plan.name]) for table in tables)
    claims = [claim for claim in possible if claim]
    for claim in claims:
        if not any(map(claim.is_borrowed_from, claims)):
            claim.table.plan.key = claim.column


def _claim(table: PlainTable, others: list[str]) -> _Claim | None:
    best = None
    for column, cells in table.cells.items():
        naming = _naming(table, column, others)
        if naming == _Naming.IS_ID:
            return _Claim(table, column, naming)
        if (
            naming is None
            or (best and best.naming >= naming)
            or any(isinstance(cell, list) for cell in cells)
        ):
            continue
        share = len(_rows_with_own_value(table, column)) / max(len(table.lines), 1)
        if share >= (_MOSTLY if naming == _Naming.NAMES_TABLE else 1):
            best = _Claim(table, column, naming)
    return best


def _naming(table: PlainTable, column: str, others: list[str]) -> _Naming | None:
    if column == "id" or (column.lower() == "id" and "id" not in table.cells):
        return _Naming.IS_ID
    if names_key_of(column, table.plan.name):
        return _Naming.NAMES_TABLE
    if not is_identifier(column) or any(names_table(column, other) for other in others):
        return None
    if mentions_table(column, table.plan.name) or len(words(column)) == 1:
        return _Naming.MENTIONS_TABLE
    return _Naming.ONLY_COMES_FIRST if is_id(column) and column == next(iter(table.cells)) else None


def _rows_with_own_value(table: PlainTable, column: str) -> set[int]:
    """A row that repeats another in every cell is the same record, and does not count against it."""
    texts = table.texts(column)
    firsts = dict[str, int]()
    shared = set[str]()
    for row, text in enumerate(texts):
        first = firsts.setdefault(text, row)
        if first != row and any(cells[first] != cells[row] for cells in table.cells.values()):
            shared.add(text)
    return {row for row, text in enumerate(texts) if text not in shared and not is_no_code(text)}


def settle_ids(table: PlainTable, broken: BrokenRows) -> list[str]:
    """The `id` of each row that is left: its key, or a digest of its cells."""
    key = table.plan.key
    if key is None:
        return _made_keys(table, range(len(table.lines)))
    _drop_repeats(table, key)
    if key == "id":
        _drop_bad_ids(table, broken)
    ids = table.texts(key)
    keyed_rows = _rows_with_own_value(table, key)
    if others := [row for row in range(len(ids)) if row not in keyed_rows]:
        table.plan.remarks.append(
            f"Rows whose {key} is empty or shared: {len(others):,}, the first in {table.source.unit} "
            f"{table.lines[others[0]]}. Their keys are made from their values."
        )
        for row, made in zip(others, _made_keys(table, others), strict=True):
            ids[row] = made
    return ids


def _drop_repeats(table: PlainTable, key: str) -> None:
    texts = table.texts(key)
    keyed_rows = _rows_with_own_value(table, key)
    firsts = dict[str, int]()
    kept = [
        row for row, text in enumerate(texts) if firsts.setdefault(text, row) == row or row not in keyed_rows
    ]
    if len(kept) < len(texts):
        table.plan.remarks.append(
            f"Rows that repeat another, with its {key}, count once: {len(texts) - len(kept):,}."
        )
        table.keep(kept)


def _drop_bad_ids(table: PlainTable, broken: BrokenRows) -> None:
    """These rows cannot get a made key, which would overwrite their `id`."""
    causes = dict[int, str]()
    firsts = dict[str, int]()
    for row, text in enumerate(table.texts("id")):
        if is_no_code(text):
            causes[row] = EMPTY_ID
        elif (first := firsts.setdefault(text, row)) != row:
            causes[row] = repeated_id(text, table.source.place(table.lines[first]), is_plain=True)
    drop_rows(table, causes, broken)


def _made_keys(table: PlainTable, rows: Sequence[int]) -> list[str]:
    """They depend on neither the order of the rows nor that of the columns. Equal rows are numbered."""
    columns = {name: table.texts(name) for name in sorted(table.cells)}
    seen = Counter[str]()
    keys = []
    for row in rows:
        # A data frame saves a whole number as 7.0 once its column has a gap.
        cells = {name: texts[row].removesuffix(".0") for name, texts in columns.items() if texts[row]}
        content = json.dumps([table.plan.name, cells])
        digest = hashlib.blake2b(content.encode(), digest_size=6).hexdigest()
        seen[digest] += 1
        # The letter keeps a spreadsheet from reading it as a number.
        keys.append(f"r{digest}" + f"-{seen[digest]}" * (seen[digest] > 1))
    return keys
