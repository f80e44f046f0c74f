"""A table as its source gives it, before its columns have a meaning."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from itertools import count, zip_longest
from statistics import median_high
from typing import Any, Literal

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.broken_rows import BrokenRows
from reldc_neo4j.files.export import plain_text
from reldc_neo4j.files.sheets import MAX_CELL_LENGTH, trimmed
from reldc_neo4j.matching.contacts import is_phone
from reldc_neo4j.matching.dates import is_full_date
from reldc_neo4j.matching.numbers import NUMBER_NOTATIONS

Cell = Any
"""Stripped text, which is "" in an empty cell; or a value, where the format has types."""
TWO_HEADER_ROWS = "The header has two rows, and each column is named by both."
_WIDE = 3
_EMAIL = re.compile(r"[^\s@]+@[^\s@]+\.\w+")
Rows = Iterable[tuple[int, list[Cell]]]


@dataclass(frozen=True)
class SourceTable:
    name: str  # its label or type
    source: str  # as messages name it
    form: Literal["delimited", "workbook", "records"]
    header: list[str]
    header_place: str
    rows: Callable[[BrokenRows], Rows]
    size: int  # for the progress bar
    unit: str = "line"
    titles: int = 0  # the filled rows above the header
    remarks: tuple[str, ...] = ()  # what was assumed or left out, for the plan

    def place(self, line: int) -> str:
        return f"{self.source}, {self.unit} {line}"

    def header_fault(self, cause: str) -> DataError:
        return DataError(f"{self.header_place}: {cause}")

    def reject(self, broken: BrokenRows, line: int, cause: str) -> None:
        broken.add(self.source, self.place(line), cause)


def cell_text(cell: Cell) -> str:
    """Equal for a value and for the text that a CSV file would hold."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time() and not cell.tzinfo:
        return cell.date().isoformat()
    return cell.isoformat() if isinstance(cell, date | time) else plain_text(cell)


def unused_name(name: str, taken: Collection[str]) -> str:
    """For a column whose name another has."""
    return next(other for number in count(2) if (other := f"{name}_{number}") not in taken)


def has_long_cell(cells: Iterable[Cell]) -> bool:
    return any(isinstance(cell, str) and len(cell) > MAX_CELL_LENGTH for cell in cells)


def header_rows(rows: Sequence[list[str]], width: int) -> range:
    """The place of the header among the filled `rows`. It has two where the upper names groups of columns."""
    fullest = _first_full_row(rows, width)
    for upper in range(max(fullest - 1, 0), fullest + 1):
        if _goes_on_below(rows[upper], rows[upper + 1 :]):
            return range(upper, upper + 2)
    return range(fullest, fullest + 1)


def _first_full_row(rows: Sequence[list[str]], width: int) -> int:
    """The place of the first of the filled `rows` that is as full as most are. Titles are emptier."""
    sizes = [min(_fullness(row), width) for row in rows]
    # A wide header that lacks one name is a header still, and the rows will show the fault.
    usual = median_high(sizes)
    least = max(usual - (usual > _WIDE), min(2, max(sizes)))
    return next(index for index, size in enumerate(sizes) if size >= least)


def _goes_on_below(header: list[str], below: Sequence[list[str]]) -> bool:
    """Whether the first row `below` names columns too: it fills the gaps that the header has over values."""
    # A title has one cell.
    if (
        len(below) < 2
        or sum(map(bool, header)) < 2
        or any(value_shape(text) or ":" in text for text in header)
    ):
        return False
    second, *body = below
    columns = [
        index
        for index in range(min(len(header), len(second)))
        if any(row[index:][:1] != [""] for row in body)
    ]
    gaps = [index for index in columns if index and not header[index]]
    if not gaps or not all(second[index] for index in gaps) or any(map(value_shape, second)):
        return False

    def is_unlike_the_body(index: int) -> bool:
        cells = [row[index] for row in body if index < len(row)]
        return all(map(value_shape, filter(None, cells))) if second[index] else all(cells)

    return any(map(is_unlike_the_body, columns))


def joined_header(upper: list[str], lower: list[str]) -> list[str]:
    """A name in the upper row also stands over the gaps to its right."""
    names = []
    group = ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or group * bool(below)
        names.append(group if below == group else f"{group} {below}".strip())
    return names


def value_shape(text: str) -> str | None:
    """What a text plainly is, if it is no name of a column."""
    if any(notation(text) is not None for notation in NUMBER_NOTATIONS):
        return "number"
    if is_full_date(text):
        return "date"
    if _EMAIL.fullmatch(text):
        return "email"
    return "phone" if is_phone(text) and not text[0].isalpha() else None


def _fullness(row: list[str]) -> int:
    """A few gaps do not count, as above the index of a data frame."""
    filled = sum(map(bool, row))
    extent = len(trimmed(row))
    return extent if 2 * filled >= extent else filled
