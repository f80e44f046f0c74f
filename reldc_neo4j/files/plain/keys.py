"""Finds each table's key column, and makes keys for the rows that lack one."""

import hashlib
import json
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from reldc_neo4j.files.broken_rows import BrokenRows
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


class _Claim(NamedTuple):
    """Better claims compare greater."""

    naming: (
        int  # 3 for `id`, 2 if it names its table, 1 if it mentions it or nothing, 0 if it only comes first
    )
    size: int
    fewest_ids: int
    column: str


def choose_keys(tables: Sequence[PlainTable], other_labels: Sequence[str]) -> None:
    """Sets the key in each table's plan."""
    labels = [*other_labels, *(table.plan.name for table in tables)]
    claims = [_claim(table, [label for label in labels if label != table.plan.name]) for table in tables]
    for table, claim in zip(tables, claims, strict=True):
        # Of two tables that begin with one id, and are not named after it, the lesser refers to the other.
        is_borrowed = (
            claim
            and claim.naming == 0
            and any(
                rival
                and words(rival.column) == words(claim.column)
                and rival[:3] > claim[:3]
                and set(table.texts(claim.column)) <= set(other.texts(rival.column))
                for other, rival in zip(tables, claims, strict=True)
            )
        )
        table.plan.key = claim.column if claim and not is_borrowed else None


def _claim(table: PlainTable, others: list[str]) -> _Claim | None:
    best, name, ids = None, table.plan.name, sum(map(is_id, table.cells))
    for place, column in enumerate(table.cells):
        if column.lower() == "id" and (column == "id" or "id" not in table.cells):
            return _Claim(3, len(table.lines), -ids, column)
        is_own = names_key_of(column, name)
        if not is_own and (not is_identifier(column) or any(names_table(column, other) for other in others)):
            continue
        naming = 2 if is_own else 1 if mentions_table(column, name) or len(words(column)) == 1 else 0
        if naming == 0 and (place or not is_id(column)):
            continue
        if any(isinstance(cell, list) for cell in table.cells[column]):
            continue
        share = len(_rows_with_own_value(table, column)) / max(len(table.lines), 1)
        if share >= (_MOSTLY if is_own else 1) and (best is None or naming > best.naming):
            best = _Claim(naming, len(table.lines), -ids, column)
    return best


def _rows_with_own_value(table: PlainTable, column: str) -> set[int]:
    """A row that repeats another in every cell is the same record, and does not count against it."""
    texts, firsts, shared = table.texts(column), dict[str, int](), set[str]()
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
    _drop_repeats(table, key, broken)
    ids, own = table.texts(key), _rows_with_own_value(table, key)
    if others := [row for row in range(len(ids)) if row not in own]:
        table.plan.remarks.append(
            f"Rows whose {key} is empty or shared: {len(others):,}, the first in {table.source.unit} "
            f"{table.lines[others[0]]}. Their keys are made from their values."
        )
        for row, made in zip(others, _made_keys(table, others), strict=True):
            ids[row] = made
    return ids


def _drop_repeats(table: PlainTable, key: str, broken: BrokenRows) -> None:
    texts, own, firsts = table.texts(key), _rows_with_own_value(table, key), dict[str, int]()
    kept = [row for row, text in enumerate(texts) if firsts.setdefault(text, row) == row or row not in own]
    if len(kept) < len(texts):
        table.plan.remarks.append(
            f"Rows that repeat another, with its {key}, count once: {len(texts) - len(kept):,}."
        )
        table.keep(kept)
    if key != "id":
        return
    # A made key would overwrite the value.
    causes, firsts = {}, {}
    for row, text in enumerate(table.texts(key)):
        if is_no_code(text):
            causes[row] = "the id is empty."
        elif (first := firsts.setdefault(text, row)) != row:
            causes[row] = (
                f"the id {text!r} is also used in {table.source.place(table.lines[first])}. "
                "Give each row its own id, or rename the column so that keys are made."
            )
    drop_rows(table, causes, broken)


def _made_keys(table: PlainTable, rows: Sequence[int]) -> list[str]:
    """They depend on neither the order of the rows nor that of the columns. Equal rows are numbered."""
    columns, seen, keys = {name: table.texts(name) for name in sorted(table.cells)}, Counter[str](), []
    for row in rows:
        # A data frame saves a whole number as 7.0 once its column has a gap.
        cells = {name: texts[row].removesuffix(".0") for name, texts in columns.items() if texts[row]}
        content = json.dumps([table.plan.name, cells])
        digest = hashlib.blake2b(content.encode(), digest_size=6).hexdigest()
        seen[digest] += 1
        # The letter keeps a spreadsheet from reading it as a number.
        keys.append(f"r{digest}" + f"-{seen[digest]}" * (seen[digest] > 1))
    return keys
