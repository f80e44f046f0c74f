"""Rows as an Excel workbook, in which text stays text."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.export import draft_of, native_value, plain_text

# Excel's limits.
_MOST_ROWS, _LONGEST_TEXT, _LARGEST_WHOLE, _FIRST_YEAR = 1_048_575, 32_767, 10**15, 1901
# What XML cannot hold is written as _x0007_, and so is the underscore of a text that looks like that.
_ESCAPED = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> int:
    """Returns the number of rows."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    table = [[_stored(row.get(name), name) for name in columns] for row in rows]
    if len(table) > _MOST_ROWS:
        raise DataError(
            f"A sheet holds at most {_MOST_ROWS:,} rows, and there are {len(table):,}. Export CSV."
        )
    with draft_of(path) as draft:
        book = Workbook(write_only=True)
        sheet = book.create_sheet()
        sheet.freeze_panes = "A2"
        for values in ([_stored(name, name) for name in columns], *table):
            cells = [WriteOnlyCell(sheet, value) for value in values]
            for cell in cells:
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # else "=1+1" would be a formula
            sheet.append(cells)
        book.save(draft)
    return len(table)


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
    text = _ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", plain_text(value))
    if len(text) > _LONGEST_TEXT:
        raise DataError(
            f"A value of {column} is longer than the {_LONGEST_TEXT:,} characters of a cell. Export CSV."
        )
    return text
