"""The sheets of an Excel workbook."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile
from zlib import error as ZlibError

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.columns import is_missing
from reldc_neo4j.files.sheets import MAX_HEADER_LINE
from reldc_neo4j.files.sources import sheet_markup
from reldc_neo4j.files.sources.sheet_markup import Position, WorkbookMarkup
from reldc_neo4j.files.sources.table import (
    TWO_HEADER_ROWS,
    Cell,
    SourceTable,
    cell_text,
    header_rows,
    joined_header,
    value_shape,
)
from reldc_neo4j.progress import Progress

MAX_SHEET_CELLS = 50_000_000
_EXACT_WHOLES = 2**53
_SAMPLED_ROWS = 2 * MAX_HEADER_LINE
_ONE_TABLE = "Give each table a sheet of its own."


class _Grid(NamedTuple):
    source: str
    rows: list[list[Cell]]  # from A1 on, all of one length
    merged: list[tuple[Position, Position]]  # the first and the last cell of each range
    styles: Callable[[], dict[Position, int]]
    remarks: list[str]

    def texts(self, row: int) -> list[str]:
        return list(map(cell_text, self.rows[row]))

    def filled_columns(self, rows: Sequence[int]) -> list[int]:
        columns = range(len(self.rows[0]))
        return [column for column in columns if any(self.rows[row][column] != "" for row in rows)]


def read_workbook(path: Path, progress: Progress) -> list[SourceTable]:
    """A table for each visible sheet. An only table has the file's name, and several have their sheets'."""
    from python_calamine import CalamineError

    try:
        grids = dict(_filled_sheets(path, progress))
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror or error}.") from error
    except (CalamineError, BadZipFile, ZlibError, ParseError, KeyError) as error:
        raise DataError(
            f"{path} cannot be read as a workbook ({error}). It may be damaged or have a password. "
            "Save it again as .xlsx or CSV."
        ) from error
    if not grids:
        raise DataError(f"{path} is empty. Expected a header with the names of the columns.")
    return [_as_table(title if len(grids) > 1 else path.stem, grid) for title, grid in grids.items()]


def _filled_sheets(path: Path, progress: Progress) -> Iterator[tuple[str, _Grid]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with ZipFile(path) as archive, CalamineWorkbook.from_path(path) as book:
        markup = WorkbookMarkup(archive)
        for sheet in book.sheets_metadata:
            if sheet.visible != SheetVisibleEnum.Visible:
                progress.note(f"Leaving out the hidden sheet {sheet.name!r} of {path}.")
            elif sheet.typ == SheetTypeEnum.WorkSheet:
                grid = _read_grid(f"{path}, sheet {sheet.name!r}", book, markup, sheet.name)
                if any(cell != "" for row in grid.rows for cell in row):
                    yield sheet.name, grid


def _read_grid(source: str, book: Any, markup: WorkbookMarkup, title: str) -> _Grid:
    from python_calamine import CellError

    xml = markup.sheet(title)
    if sheet_markup.extent(xml) > MAX_SHEET_CELLS:
        raise DataError(
            f"{source} spans more than the limit of {MAX_SHEET_CELLS:,} cells. Remove the values that lie"
            " far outside its table, or save it as CSV."
        )
    if address := sheet_markup.formula_without_result(xml):
        raise DataError(
            f"{source}, cell {address}: the formula has no saved result. "
            "Open the workbook in a spreadsheet program, and save it."
        )
    sheet = book.get_sheet_by_name(title, load_merged_cells=True)
    errors = []

    def value(cell: Any) -> Cell:
        if type(cell) is str:
            return cell.replace("\r\n", "\n").strip()
        if type(cell) is float and cell.is_integer() and abs(cell) < _EXACT_WHOLES:
            return int(cell)
        if type(cell) is CellError:
            errors.append(cell.value)
            return ""
        return cell

    rows = [list(map(value, row)) for row in sheet.to_python(skip_empty_area=False, preserve_errors=True)]
    remarks = [f"Cells with an error such as {errors[0]} count as empty: {len(errors):,}."] if errors else []
    styles = cache(partial(sheet_markup.styles_of_cells, xml))
    # A postcode is often a number that its format pads with zeros.
    for (row, column), style in styles().items() if markup.padded_styles else ():
        if style in markup.padded_styles and row < len(rows) and column < len(rows[row]):
            number = rows[row][column]
            if type(number) is int and number >= 0:
                rows[row][column] = sheet_markup.shown_number(number, markup.padded_styles[style]) or number
    return _Grid(source, rows, sheet.merged_cell_ranges or [], styles, remarks)


def _as_table(name: str, grid: _Grid) -> SourceTable:
    width = len(grid.rows[0])
    filled = [row for row, cells in enumerate(grid.rows) if cells.count("") < width]
    header = _header_rows(grid, filled)
    body = [
        row
        for row in filled
        if row > header[-1] and all(grid.rows[row] != grid.rows[header_row] for header_row in header)
    ]
    body = _without_notes(grid, header, body)
    _refuse_further_tables(grid, header, body)
    _fill_merged_cells(grid, header[0])

    names = grid.texts(header[0])
    if len(header) > 1:
        names = joined_header(names, grid.texts(header[1]))
        grid.remarks.append(TWO_HEADER_ROWS)
    used = grid.filled_columns([*header, *body])
    rows = [(row + 1, [grid.rows[row][column] for column in used]) for row in body]
    return SourceTable(
        name=name,
        source=grid.source,
        form="workbook",
        header=[names[column] for column in used],
        header_place=f"{grid.source}, row {header[0] + 1}",
        rows=lambda _: rows,
        size=len(rows) * len(used),
        unit="row",
        titles=filled.index(header[0]),
        remarks=tuple(grid.remarks),
    )


def _header_rows(grid: _Grid, filled: list[int]) -> list[int]:
    """One row, or two where the upper one names groups of columns."""
    sample = filled[:_SAMPLED_ROWS]
    columns = grid.filled_columns(sample)
    texts = [grid.texts(row)[columns[0] : columns[-1] + 1] for row in sample]
    by_texts = [sample[place] for place in header_rows(texts, len(texts[0]))]
    row = by_texts[0]

    def names_groups(upper: int) -> bool:
        """By merged cells. A title is one cell at the start of its row."""
        ranges = [(first, last) for first, last in grid.merged if first[0] == upper]
        names = [column for column, cell in enumerate(grid.rows[upper]) if cell != ""]
        if not ranges or names == columns[:1] or upper + 1 not in sample:
            return False
        lower = grid.texts(upper + 1)
        reach_down = any(last[0] > upper for _, last in ranges)
        are_subdivided = all(all(lower[first[1] : last[1] + 1]) for first, last in ranges)
        return reach_down or (
            are_subdivided and not any(value_shape(text) in ("email", "phone") for text in lower)
        )

    if row - 1 in sample and names_groups(row - 1):
        return [row - 1, row]
    return [row, row + 1] if names_groups(row) else by_texts


def _blocks(rows: list[int]) -> list[list[int]]:
    """The runs of rows that no empty row parts."""
    runs = groupby(enumerate(rows), lambda numbered: numbered[1] - numbered[0])
    return [[row for _, row in run] for _, run in runs]


def _without_notes(grid: _Grid, header: list[int], body: list[int]) -> list[int]:
    """A note is a lone text at the end, after an empty row or merged across the table."""
    if len(grid.filled_columns(header)) < 2:
        return body
    across = {first[0] for first, last in grid.merged if last[1] > first[1]}
    lone = len(body)
    while lone > 1 and sum(cell != "" for cell in grid.rows[body[lone - 1]]) == 1:
        lone -= 1
    for place in range(lone, len(body)):
        row = body[place]
        # Where empty rows part all records, one more says nothing.
        is_set_off = row > body[place - 1] + 1 and len(_blocks(body[:place])) <= (place + 1) // 2
        if is_set_off or row in across:
            text = "".join(grid.texts(row))
            grid.remarks.append(f"What stands from row {row + 1} on is left out as a note: {text[:60]!r}.")
            return body[:place]
    return body


def _refuse_further_tables(grid: _Grid, header: list[int], body: list[int]) -> None:
    for above, block in pairwise(_blocks(body)):
        rows = [row for row in block if sum(cell != "" for cell in grid.rows[row]) > 1]  # without a title
        if len(rows) > 1 and _is_a_header(grid, rows, above, header[-1]):
            raise DataError(f"{grid.source}, row {rows[0] + 1}: a second table begins here. {_ONE_TABLE}")
    columns = grid.filled_columns([*header, *body])
    sides = [side for side in _blocks(columns) if len(side) > 1]
    ends = {
        max((row for row in body if any(grid.rows[row][at] != "" for at in side)), default=0)
        for side in sides
    }
    if len(ends) > 1:
        raise DataError(f"{grid.source} has tables of different lengths side by side. {_ONE_TABLE}")


def _is_a_header(grid: _Grid, rows: list[int], above: list[int], header: int) -> bool:
    """Whether the first row has only names, where those around it have numbers or another style."""
    first, *below = rows
    texts = grid.texts(first)
    if any(map(value_shape, texts)):
        return False
    named = [column for column, text in enumerate(texts) if text and not is_missing(text)]
    for others in (below[:_SAMPLED_ROWS], above[-_SAMPLED_ROWS:]):
        for column in named:
            cells = [cell_text(grid.rows[row][column]) for row in others if grid.rows[row][column] != ""]
            if cells and all(map(value_shape, cells)):
                return True
    if not named:
        return False
    style, usual, of_header = (grid.styles().get((row, named[0]), 0) for row in (first, below[0], header))
    return style == of_header != usual


def _fill_merged_cells(grid: _Grid, header: int) -> None:
    """The value of cells that are merged down holds for each of their rows, and so does a group's name."""
    for (top, left), (bottom, right) in grid.merged:
        if header <= top < len(grid.rows) and left < len(grid.rows[top]):
            value = grid.rows[top][left]
            width = len(grid.rows[top][left : right + 1]) if top == header else 1
            for cells in grid.rows[top : bottom + 1]:
                cells[left : left + width] = [value] * width
