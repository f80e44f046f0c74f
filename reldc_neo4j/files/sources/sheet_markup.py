"""What a sheet's XML says beyond its values: their extent, their formats, and formulas without a result."""

import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

Position = tuple[int, int]  # the row and the column, from 0

_CELL = rb'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]+)(\d+)")'
_FILLED_CELL = re.compile(_CELL + rb"[^>]*(?<!/)>(?!</)")
_STYLED_CELL = re.compile(_CELL + rb'[^>]*?\bs="(\d+)"')
# A formula whose result is an empty text is marked as one.
_FORMULA_ALONE = re.compile(
    _CELL
    + rb'(?![^>]*\bt="str")[^>]*><(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</[\w:]+>)(?:<(?:\w+:)?v ?/>|<v></v>)?</'
)
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(.)')
_UPPER_BOUND = re.compile(r"\[<(=?)(\d+)\]")


class WorkbookMarkup:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        book = self._target("", "_rels/.rels", "officeDocument")
        folder, name = posixpath.split(book)
        self._folder = folder
        self._relations = posixpath.join(folder, "_rels", f"{name}.rels")
        self._sheet_ids = {
            sheet.get("name"): next(value for key, value in sheet.items() if key.endswith("}id"))
            for sheet in self._parsed(book).iterfind("{*}sheets/{*}sheet")
        }
        self.padded_styles = dict(self._padded_styles())

    def sheet(self, title: str) -> bytes:
        return self._archive.read(self._target(self._folder, self._relations, self._sheet_ids[title]))

    def _parsed(self, part: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(part))

    def _target(self, folder: str, relations: str, id_or_type: str) -> str:
        """The name of a part in the archive; empty for none."""
        for relation in self._parsed(relations):
            if id_or_type in (relation.get("Id"), Path(relation.get("Type", "")).name):
                return posixpath.normpath(posixpath.join("/", folder, relation.attrib["Target"]))[1:]
        return ""

    def _padded_styles(self) -> Iterator[tuple[int, str]]:
        """The styles whose number format shows leading zeros, with that format."""
        if not (part := self._target(self._folder, self._relations, "styles")):
            return
        styles = self._parsed(part)
        codes = {
            entry.get("numFmtId"): entry.get("formatCode", "") for entry in styles.iterfind("{*}numFmts/*")
        }
        for number, style in enumerate(styles.iterfind("{*}cellXfs/*")):
            code = codes.get(style.get("numFmtId"), "")
            if (shown := shown_number(1, code)) and "0" in shown:
                yield number, code


def extent(sheet: bytes) -> int:
    """How many cells lie in the rectangle from A1 around all values."""
    columns = set[bytes]()
    last_row = b"0"
    for cell in _FILLED_CELL.finditer(sheet):
        columns.add(cell[1])
        last_row = cell[2]
    return int(last_row) * max(map(_column_number, columns), default=0)


def formula_without_result(sheet: bytes) -> str | None:
    """The address of the first. A workbook that a script wrote has only such formulas."""
    match = _FORMULA_ALONE.search(sheet) if b"f>" in sheet else None
    return (match[1] + match[2]).decode() if match else None


def styles_of_cells(sheet: bytes) -> dict[Position, int]:
    """Of those that have one."""
    cells = _STYLED_CELL.findall(sheet)
    return {(int(row) - 1, _column_number(column) - 1): int(style) for column, row, style in cells}


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def shown_number(number: int, code: str) -> str | None:
    """As a format such as `00000\\-0000` shows it. None for a format of amounts, dates or text."""
    section, *others = code.split(";")
    if others and (bound := _UPPER_BOUND.match(section)) and number >= int(bound[2]) + bool(bound[1]):
        section = others[0]
    digits = list(str(number))
    shown: list[str] = []
    first_digit = None
    for quoted, escaped, plain in reversed(_FORMAT_PART.findall(section)):
        if plain in ("0", "#"):
            shown.append(digits.pop() if digits else plain.strip("#"))
            first_digit = len(shown)
        elif plain and plain not in " -()+/":
            return None
        else:
            shown.append(quoted or escaped or plain)
    if first_digit is None:
        return None
    shown.insert(first_digit, "".join(digits))
    return "".join(reversed(shown)).strip()
