"""CSV and its kin: with a graph's header, with a header in another file, or with any header."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.broken_rows import BrokenRows
from reldc_neo4j.files.decoding import place
from reldc_neo4j.files.formulas import unguard
from reldc_neo4j.files.headers import describes_a_graph, is_header
from reldc_neo4j.files.sheets import (
    MAX_HEADER_LINE,
    SEPARATORS,
    Sheet,
    records,
    search_sheet,
    sheet_below,
    trimmed,
)
from reldc_neo4j.files.sources.table import (
    TWO_HEADER_ROWS,
    Rows,
    SourceTable,
    header_rows,
    joined_header,
)

_SAMPLE = 2 * MAX_HEADER_LINE
_SAMPLED_CHARACTERS = 2_000_000
_SEPARATOR_HINT = re.compile(r'"?sep=([,;\t|])')
# A header may begin with "# of items".
_COMMENT = re.compile(r"#+ (?!of )|sep=")


class _Reading(NamedTuple):
    """The first filled records under one separator."""

    separator: str
    last_lines: list[int]
    rows: list[list[str]]
    width: int  # the commonest
    regular: int  # the rows of that width


def read_delimited(path: Path, text: str) -> SourceTable:
    known = search_sheet(path, text, is_header)
    if known and (known.header_line == 1 or describes_a_graph(known.header)):
        return _as_table(known, path.stem)
    reading = _best_reading(path, text)
    places = header_rows(reading.rows, reading.width)
    titles = places[0]
    last = places[-1]
    if known and not _is_a_row(known, reading.last_lines[titles:]):
        return _as_table(known, path.stem)
    header = reading.rows[titles]
    used = max(len(trimmed(row)) for row in reading.rows[titles:])
    if last > titles:
        header = joined_header(header, reading.rows[last])
    sheet = sheet_below(path, text, header[:used], reading.last_lines[last], reading.separator)
    table = _as_table(sheet, path.stem, titles)
    return replace(table, remarks=(TWO_HEADER_ROWS,)) if last > titles else table


def read_header_file(path: Path, text: str) -> Sheet | None:
    """None unless it holds a graph's header and no row."""
    sheet = search_sheet(path, text, is_header)
    return sheet if sheet and not sheet.body.strip() else None


def read_below_header(header: Sheet, name: str, path: Path, text: str) -> SourceTable:
    sheet = sheet_below(path, text, header.header, 0, header.separator)
    where = place(header.path, header.header_line)
    return SourceTable(name, str(path), "delimited", header.header, where, _rows_of(sheet), len(text))


def _as_table(sheet: Sheet, name: str, titles: int = 0) -> SourceTable:
    where = place(sheet.path, sheet.header_line)
    return SourceTable(
        name,
        str(sheet.path),
        "delimited",
        list(map(unguard, sheet.header)),
        where,
        _rows_of(sheet),
        len(sheet.body),
        titles=titles,
    )


def _rows_of(sheet: Sheet) -> Callable[[BrokenRows], Rows]:
    """Without the apostrophes by which an export keeps a text from being a formula."""
    if "'" not in sheet.body:
        return sheet.rows
    return lambda broken: ((line, list(map(unguard, cells))) for line, cells in sheet.rows(broken))


def _is_a_row(known: Sheet, filled_lines: list[int]) -> bool:
    """ID is also the code of a state and of a language. `filled_lines` begin at the other possible header."""
    above = [line for line in filled_lines if line < known.header_line]
    is_unbroken = bool(above) and len(above) == known.header_line - above[0]
    # A real id mostly comes first, and may have a title or two above it that are as wide as the table.
    return is_unbroken and (known.header[0].lower() != "id" or len(above) > 2)


def _best_reading(path: Path, text: str) -> _Reading:
    hint = _SEPARATOR_HINT.match(text)
    tab_first = "\t" * (path.suffix.lower() == ".tsv") + SEPARATORS
    readings = [_read_start(text, separator) for separator in (hint[1] if hint else tab_first)]
    best = max(readings, key=lambda reading: (reading.width > 1, reading.regular, reading.width))
    if not best.rows:
        raise DataError(f"{path} is empty. Expected a header with the names of the columns.")
    return best


def _read_start(text: str, separator: str) -> _Reading:
    last_lines = []
    rows = list[list[str]]()
    for _, last, cells in islice(records(text[:_SAMPLED_CHARACTERS], separator), _SAMPLE):
        if not isinstance(cells, str) and any(cells) and (rows or not _COMMENT.match(cells[0])):
            last_lines.append(last)
            rows.append(cells)
    [(width, regular)] = Counter(map(len, rows)).most_common(1) or [(0, 0)]
    return _Reading(separator, last_lines, rows, width, regular)
