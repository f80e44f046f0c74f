"""Delimited text as people save it: finds the header and the separator, and yields the rows below."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.broken_rows import BrokenRows
from reldc_neo4j.files.decoding import place

MAX_CELL_LENGTH = 10_000_000  # a whole book fits
MAX_HEADER_LINE = 50
SEPARATORS = ",;\t|"
TOO_LONG = f"a cell is longer than the limit of {MAX_CELL_LENGTH:,} characters, or a quote is never closed."
_OPEN_QUOTE = 'a quoted cell does not end at its closing quote. Write a quote inside it as "".'


@dataclass(frozen=True)
class Sheet:
    path: Path
    header: list[str]
    header_line: int  # its last; 0 if the header is in another file
    separator: str
    body: str

    def fault(self, line: int, cause: str) -> DataError:
        return DataError(f"{place(self.path, line)}: {cause}")

    def rows(self, broken: BrokenRows | None = None) -> Iterator[tuple[int, list[str]]]:
        """The first line and the stripped cells of each row, one cell for each column."""
        for line, _, cells in records(self.body, self.separator, self.header_line):
            if not any(cells):
                continue
            if not (cause := cells if isinstance(cells, str) else self._misfit(cells)):
                if (row := list(cells[: len(self.header)])) != self.header:
                    yield line, row
            elif broken is None:
                raise self.fault(line, cause)
            else:
                broken.add(str(self.path), place(self.path, line), cause)

    def _misfit(self, cells: list[str]) -> str | None:
        if len("".join(cells)) > MAX_CELL_LENGTH and max(map(len, cells)) > MAX_CELL_LENGTH:
            return TOO_LONG
        width = len(self.header)
        if len(cells) >= width and not any(cells[width:]):
            return None
        counts = f"the header has {width} columns and this row {len(cells)}."
        if len(cells) < width:
            return f"{counts} Complete the row, or remove it if it is a note."
        return f"{counts} Put quotes around a value that holds {self.separator!r}."


def records(text: str, separator: str, lines_before: int = 0) -> Iterator[tuple[int, int, list[str] | str]]:
    """The first and last line of each record, and its cells.

    For bad quoting it gives the cause in their place, and goes on with the record's second line.
    """
    _allow_long_cells()
    stream = io.StringIO(text, newline="")
    line = lines_before + 1
    while True:
        reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=True)
        start = stream.tell()
        before = line - 1
        try:
            for cells in reader:
                last = before + reader.line_num
                yield line, last, list(map(str.strip, cells))
                start = stream.tell()
                line = last + 1
            return
        except csv.Error as error:
            yield line, line, TOO_LONG if "field limit" in str(error) else _OPEN_QUOTE
            stream.seek(start)
            stream.readline()
            line += 1


def sheet_below(path: Path, text: str, header: list[str], header_line: int, separator: str) -> Sheet:
    stream = io.StringIO(text, newline="")
    above = list(islice(stream, max(header_line, 1)))
    body = stream.read() if header_line else text
    if above and above[-1].endswith(("\r", "\r\n")):
        # Line breaks inside cells were converted along with those between rows.
        body = body.replace("\r\n", "\n").replace("\r", "\n")
    return Sheet(path, header, header_line, separator, body)


def search_sheet(path: Path, text: str, is_header: Callable[[list[str]], bool]) -> Sheet | None:
    """The table under the first line that `is_header` accepts."""
    for number, line in enumerate(islice(io.StringIO(text, newline=""), MAX_HEADER_LINE), 1):
        if len(line) > MAX_CELL_LENGTH:
            raise DataError(f"{place(path, number)}: {TOO_LONG}")
        readings = [(_split(line, separator), separator) for separator in SEPARATORS]
        if headers := [(cells, separator) for cells, separator in readings if is_header(cells)]:
            header, separator = max(headers, key=lambda reading: len(reading[0]))
            return sheet_below(path, text, header, number, separator)
    return None


def find_sheet(path: Path, text: str, is_header: Callable[[list[str]], bool], expected: str) -> Sheet:
    """As `search_sheet`, where there must be one. `expected` describes a header."""
    if sheet := search_sheet(path, text, is_header):
        return sheet
    for number, line in enumerate(islice(io.StringIO(text, newline=""), MAX_HEADER_LINE), 1):
        if line := line.strip():
            raise DataError(
                f"{place(path, number)}: {line[:80]!r} is not a known header, and none follows. "
                f"Expected {expected}."
            )
    raise DataError(f"{path} is empty. Expected a header with {expected}.")


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at the end."""
    return cells[: max((index for index, cell in enumerate(cells, 1) if cell), default=0)]


def _allow_long_cells() -> None:
    """The limit is one for the whole process, so it is never lowered."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL_LENGTH))


def _split(line: str, separator: str) -> list[str]:
    _allow_long_cells()
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return trimmed([cell.strip() for cell in cells])
