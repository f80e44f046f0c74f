"""Delimited text as people save it: finds the header and the separator, and yields the rows below."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.decoding import place

MAX_CELL_LENGTH = 100_000
MAX_HEADER_LINE = 50
_SEPARATORS = ",;\t|"
_TOO_LONG = f"a cell is longer than the limit of {MAX_CELL_LENGTH:,} characters, or a quote is never closed."


@dataclass(frozen=True)
class Sheet:
    path: Path
    header: list[str]
    header_line: int
    separator: str
    body: str

    def fault(self, line: int, cause: str) -> DataError:
        return DataError(f"{place(self.path, line)}: {cause}")

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The first line and the stripped cells of each row, one cell for each column."""
        width = len(self.header)
        for line, cells in self._records():
            length = len("".join(cells))
            if length > MAX_CELL_LENGTH and max(map(len, cells)) > MAX_CELL_LENGTH:
                raise self.fault(line, _TOO_LONG)
            if length and len(cells) != width:
                cells = self._trimmed(line, cells)
            if length and cells != self.header:
                yield line, cells

    def _trimmed(self, line: int, cells: list[str]) -> list[str]:
        width = len(self.header)
        counts = f"the header has {width} columns and this row {len(cells)}."
        if len(cells) < width:
            raise self.fault(line, f"{counts} Complete the row, or remove it if it is a note.")
        if any(cells[width:]):
            raise self.fault(line, f"{counts} Put quotes around a value that holds {self.separator!r}.")
        return cells[:width]

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        stream = io.StringIO(self.body, newline="")
        reader = csv.reader(stream, delimiter=self.separator, skipinitialspace=True, strict=True)
        line = self.header_line + 1
        try:
            for cells in reader:
                yield line, list(map(str.strip, cells))
                line = self.header_line + reader.line_num + 1
        except csv.Error as error:
            if "field limit" in str(error):
                raise self.fault(line, _TOO_LONG) from error
            raise self.fault(
                line, 'a quoted cell does not end at its closing quote. Write a quote inside it as "".'
            ) from error


def find_sheet(path: Path, text: str, is_header: Callable[[list[str]], bool], expected: str) -> Sheet:
    """The table under the first line that `is_header` accepts. `expected` describes such a line."""
    stream = io.StringIO(text, newline="")
    first_filled = None
    for number, line in enumerate(islice(stream, MAX_HEADER_LINE), 1):
        if len(line) > MAX_CELL_LENGTH:
            raise DataError(f"{place(path, number)}: {_TOO_LONG}")
        readings = [(_split(line, separator), separator) for separator in _SEPARATORS]
        headers = [(cells, separator) for cells, separator in readings if is_header(cells)]
        if headers:
            header, separator = max(headers, key=lambda reading: len(reading[0]))
            body = stream.read()
            if line.endswith(("\r", "\r\n")):
                # Line breaks inside cells were converted along with those between rows.
                body = body.replace("\r\n", "\n").replace("\r", "\n")
            return Sheet(path, header, number, separator, body)
        if first_filled is None and line.strip():
            first_filled = number, line.strip()
    if first_filled is None:
        raise DataError(f"{path} is empty. Expected a header with {expected}.")
    number, line = first_filled
    raise DataError(
        f"{place(path, number)}: {line[:80]!r} is not a known header, and none follows. Expected {expected}."
    )


def _split(line: str, separator: str) -> list[str]:
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    while cells and not cells[-1]:
        cells.pop()
    return cells
