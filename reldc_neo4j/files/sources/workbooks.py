"""The sheets of an Excel workbook."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.sheets import MAX_HEADER_LINE
from reldc_neo4j.files.sources.table import Cell, SourceTable, cell_text, header_row
from reldc_neo4j.progress import Progress

_PADDED = re.compile(r"0{2,}")
NumberedRows = list[tuple[int, list[Cell]]]


def read_workbook(path: Path, progress: Progress) -> list[SourceTable]:
    """A table for each visible sheet. An only table has the file's name, and several have their sheets'."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which are not read
            sheets = dict(_filled_sheets(path, progress))
    except DataError:
        raise
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror or error}.") from error
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise DataError(
            f"{path} cannot be read as a workbook ({error}). It may be damaged or have a password. "
            "Save it again as .xlsx or CSV."
        ) from error
    if not sheets:
        raise DataError(f"{path} is empty. Expected a header with the names of the columns.")
    return [
        _as_table(title if len(sheets) > 1 else path.stem, f"{path}, sheet {title!r}", rows)
        for title, rows in sheets.items()
    ]


def _filled_sheets(path: Path, progress: Progress) -> Iterator[tuple[str, NumberedRows]]:
    from openpyxl import load_workbook

    with closing(load_workbook(path, read_only=True, data_only=True)) as book:
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                progress.note(f"Leaving out the hidden sheet {sheet.title!r} of {path}.")
                continue
            rows, blanks = [], set()
            for number, cells in _cells(sheet):
                blanks |= {cell.coordinate for cell in cells if _may_lack_its_result(cell)}
                values = list(map(_value, cells))
                if any(value != "" for value in values):
                    rows.append((number, values))
            if blanks:
                _refuse_formulas(path, sheet.title, blanks)
            if rows:
                yield sheet.title, rows


def _cells(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # Some programs state a wrong size.
    return enumerate(sheet.iter_rows(), 1)


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None or isinstance(value, str):
        return (value or "").strip()
    # A postcode is often a number that its format pads with zeros.
    if type(value) is int and _PADDED.fullmatch(cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return value


def _may_lack_its_result(cell: Any) -> bool:
    return cell.value is None and cell.data_type == "n" and hasattr(cell, "coordinate")


def _refuse_formulas(path: Path, title: str, blanks: set[str]) -> None:
    """A workbook that a script wrote holds its formulas without their results."""
    from openpyxl import load_workbook

    with closing(load_workbook(path, read_only=True)) as book:
        for _, cells in _cells(book[title]):
            for cell in cells:
                if cell.data_type == "f" and cell.coordinate in blanks:
                    raise DataError(
                        f"{path}, sheet {title!r}, cell {cell.coordinate}: the formula has no saved result. "
                        "Open the workbook in a spreadsheet program, and save it."
                    )


def _as_table(name: str, source: str, rows: NumberedRows) -> SourceTable:
    width = max(len(cells) for _, cells in rows)
    rows = [(number, cells + [""] * (width - len(cells))) for number, cells in rows]
    first = min(index for _, cells in rows for index, cell in enumerate(cells) if cell != "")
    rows = [(number, cells[first:]) for number, cells in rows]
    start = [list(map(cell_text, cells)) for _, cells in rows[: 2 * MAX_HEADER_LINE]]
    titles = header_row(start, width)
    (line, header), body = rows[titles], rows[titles + 1 :]
    used = [
        index for index, cell in enumerate(header) if cell != "" or any(row[index] != "" for _, row in body)
    ]
    body = [(number, [cells[index] for index in used]) for number, cells in body if cells != header]
    names = [start[titles][index] for index in used]
    where = f"{source}, row {line}"
    return SourceTable(
        name, source, "workbook", names, where, lambda _: body, len(body) * width, "row", titles
    )
