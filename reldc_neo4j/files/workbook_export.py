"""Rows as an Excel workbook, in which text stays text."""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.export import draft_of, native_value, plain_text

# Excel's limits.
_MOST_ROWS = 1_048_575
_MOST_COLUMNS = 16_384
_LONGEST_TEXT = 32_767
_LARGEST_WHOLE = 10**15
_FIRST_YEAR = 1901


def write_workbook(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> int:
    """Returns the number of rows."""
    from xlsxwriter import Workbook

    table = [[_stored(row.get(name), name) for name in columns] for row in rows]
    if len(table) > _MOST_ROWS:
        raise DataError(
            f"A sheet holds at most {_MOST_ROWS:,} rows, and there are {len(table):,}. Export CSV."
        )
    if len(columns) > _MOST_COLUMNS:
        raise DataError(f"A sheet holds at most {_MOST_COLUMNS:,} columns. Export CSV.")
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True, "use_zip64": True}) as book:
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        for row, values in enumerate([[_stored(name, name) for name in columns], *table]):
            for column, value in enumerate(values):
                if isinstance(value, str):
                    _write_text(sheet, row, column, value)
                elif isinstance(value, date):
                    sheet.write_datetime(row, column, value, moment if isinstance(value, datetime) else day)
                elif value is not None:
                    sheet.write(row, column, value)
    with draft_of(path) as draft:
        draft.write_bytes(content.getbuffer())
    return len(table)


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    """Never as a formula or a link. The library would copy a text in <r> and </r> into the file as markup."""
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text)


def _stored(value: Any, column: str) -> Any:
    """Text, unless a cell can hold the value exactly."""
    value = native_value(value)
    if value is None or (isinstance(value, int) and abs(value) < _LARGEST_WHOLE):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if (
        isinstance(value, date)
        and value.year >= _FIRST_YEAR
        and not (isinstance(value, datetime) and value.tzinfo)
    ):
        return value
    text = plain_text(value)
    if len(text) > _LONGEST_TEXT:
        raise DataError(
            f"A value of {column} is longer than the {_LONGEST_TEXT:,} characters of a cell. Export CSV."
        )
    return text
