"""Truth and verdict files: a table in one of a few known layouts."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.decoding import UTF_8, decode_file, json_objects, place
from reldc_neo4j.files.export import plain_text
from reldc_neo4j.files.formulas import unguard
from reldc_neo4j.files.sheets import MAX_CELL_LENGTH, find_sheet
from reldc_neo4j.progress import SILENT, Progress

Layout = tuple[str, ...]


class Row(dict[str, str]):
    """Stripped text by column name. `line` is where the row starts in its file."""

    __slots__ = ("line",)

    def __init__(self, cells: Iterable[tuple[str, str]], line: int) -> None:
        super().__init__(cells)
        self.line = line


@dataclass(frozen=True)
class Table:
    path: Path
    layout: Layout
    columns: tuple[str, ...]
    rows: list[Row]

    def fault(self, row: Row, cause: str) -> DataError:
        """An error to raise about a row, which names the file and the line."""
        return DataError(f"{place(self.path, row.line)}: {cause}")


def read_table(
    path: str | Path,
    layouts: Sequence[Sequence[str]],
    *,
    encoding: str | None = None,
    progress: Progress = SILENT,
) -> Table:
    """Reads CSV or JSON Lines that has every column of a layout; the first layout that fits wins.

    The layout's columns are spelled as in the layout. Other columns are kept, named in lower case.
    """
    path = Path(path)
    text, used_encoding = decode_file(path, encoding)
    if used_encoding != UTF_8:
        progress.note(f"{path} is not UTF-8; read as {used_encoding}.")
    read = _read_json_lines if re.match(r'\s*\{\s*"', text) else _read_delimited
    return read(path, text, [tuple(layout) for layout in layouts])


def _read_delimited(path: Path, text: str, layouts: list[Layout]) -> Table:
    sheet = find_sheet(path, text, lambda cells: bool(_fitting(cells, layouts)), _describe(layouts))
    layout = _fitting(sheet.header, layouts)
    names = _column_names(map(unguard, sheet.header), layout)
    for name in names:
        # The properties that a question shows may differ only in case.
        if name and not name.startswith(("a.", "b.")) and names.count(name) > 1:
            raise sheet.fault(sheet.header_line, f"two columns are named {name!r}.")
    rows = [
        Row(((name, unguard(cell).strip()) for name, cell in zip(names, cells, strict=True) if name), line)
        for line, cells in sheet.rows()
    ]
    return Table(path, layout, tuple(filter(None, names)), rows)


def _read_json_lines(path: Path, text: str, layouts: list[Layout]) -> Table:
    rows: list[Row] = []
    layout: Layout = ()
    for line, record in json_objects(text):
        if record is None:
            raise DataError(f"{place(path, line)}: the line is not a JSON object.")
        acceptable = [layout] if layout else layouts
        if not (layout := _fitting(record, acceptable)):
            raise DataError(f"{place(path, line)}: expected an object with {_describe(acceptable)}.")
        cells = [plain_text(value).strip() for value in record.values()]
        if max(map(len, cells)) > MAX_CELL_LENGTH:
            raise DataError(f"{place(path, line)}: a value is longer than {MAX_CELL_LENGTH:,} characters.")
        rows.append(Row(zip(_column_names(record, layout), cells, strict=True), line))
    return Table(path, layout, tuple(rows[0]), rows)


def _fold(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip().lower())


def _fitting(header: Iterable[str], layouts: list[Layout]) -> Layout:
    present = set(map(_fold, header))
    return next((layout for layout in layouts if present.issuperset(map(_fold, layout))), ())


def _column_names(header: Iterable[str], layout: Layout) -> list[str]:
    spelled = {_fold(name): name for name in layout}
    return [spelled.get(_fold(name), name.lower()) for name in header]


def _describe(layouts: list[Layout]) -> str:
    return "the columns " + " or ".join(f"({', '.join(layout)})" for layout in layouts)
