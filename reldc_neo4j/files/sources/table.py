"""A table as its source gives it, before its columns have a meaning."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from statistics import median_high
from typing import Any, Literal

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.broken_rows import BrokenRows
from reldc_neo4j.files.export import plain_text
from reldc_neo4j.files.sheets import MAX_CELL_LENGTH, trimmed

Cell = Any
"""Stripped text, which is "" in an empty cell; or a value, where the format has types."""
_WIDE = 3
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


def has_long_cell(cells: Iterable[Cell]) -> bool:
    return any(isinstance(cell, str) and len(cell) > MAX_CELL_LENGTH for cell in cells)


def header_row(rows: Sequence[list[str]], width: int) -> int:
    """The place of the first of the filled `rows` that is as full as most are. Titles are emptier."""
    sizes = [min(_fullness(row), width) for row in rows]
    # A wide header that lacks one name is a header still, and the rows will show the fault.
    usual = median_high(sizes)
    least = max(usual - (usual > _WIDE), min(2, max(sizes)))
    return next(index for index, size in enumerate(sizes) if size >= least)


def _fullness(row: list[str]) -> int:
    """A few gaps do not count, as above the index of a data frame."""
    filled, extent = sum(map(bool, row)), len(trimmed(row))
    return extent if 2 * filled >= extent else filled
