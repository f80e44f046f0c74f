"""A file's bytes as text."""

import codecs
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from reldc_neo4j.errors import DataError

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_BINARY_FORMATS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x1f\x8b": "a gzip archive",
}
_LINE_END = re.compile(r"\r\n?|\n")
_WORD = re.compile(rb'[^\s,;"]*')


class UnknownEncodingError(DataError):
    """The file is not Unicode, and nothing in it says which code page it uses."""


def place(path: Path, line: int) -> str:
    return f"{path}, line {line}"


def read_text(path: Path, encoding: str | None = None) -> str:
    """`encoding` serves only a file that is not Unicode, so that one folder may hold both kinds."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}.") from error
    for signature, kind in _BINARY_FORMATS.items():
        if content.startswith(signature):
            raise DataError(f"{path} is {kind}, not text. Save or unpack it as CSV.")
    text = _decode(path, content, _evident_encoding(content), encoding)
    if "\0" in text:
        line = _last_line(text[: text.index("\0")])
        raise DataError(f"{place(path, line)}: a NUL character. The file is damaged, or is not text.")
    # Files that were joined end to end carry a mark at each seam.
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").removesuffix("\x1a")


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Headers and separators are ASCII, which leaves every other byte zero in UTF-16.
    start = content[:200]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode(path: Path, content: bytes, evident: str | None, fallback: str | None) -> str:
    try:
        return content.decode(evident or "utf-8")
    except UnicodeDecodeError as error:
        where = _place_of_fault(path, error, evident or "utf-8")
        if evident:
            raise DataError(f"{where}: the text is not valid {evident}. Save it again as UTF-8.") from error
        if not fallback:
            raise UnknownEncodingError(
                f"{where}: the text is not UTF-8. In the Western code page it reads "
                f"{_word_at(content, error.start).decode('cp1252', 'replace')!r}. If that is right, pass "
                "--encoding cp1252; if not, name the file's code page, or save the file as UTF-8."
            ) from error
    try:
        return content.decode(fallback)
    except LookupError as error:
        raise DataError(f"Unknown encoding {fallback!r}. Examples: cp1252, cp1251, shift_jis.") from error
    except UnicodeDecodeError as error:
        where = _place_of_fault(path, error, fallback)
        raise DataError(f"{where}: the text is neither UTF-8 nor {fallback}. Save it as UTF-8.") from error


def _place_of_fault(path: Path, error: UnicodeDecodeError, encoding: str) -> str:
    return place(path, _last_line(error.object[: error.start].decode(encoding, "replace")))


def _last_line(text: str) -> int:
    return len(_LINE_END.findall(text)) + 1


def _word_at(content: bytes, offset: int) -> bytes:
    before = _WORD.findall(content[max(0, offset - 20) : offset][::-1])[0][::-1]
    return bytes(before + _WORD.findall(content[offset : offset + 20])[0])


def json_objects(text: str) -> Iterator[tuple[int, dict[str, Any] | None]]:
    """The number of each filled line and its object, or None if it holds none."""
    for line, content in enumerate(text.split("\n"), 1):
        if content.strip():
            try:
                value = json.loads(content)
            except (ValueError, RecursionError):
                value = None
            yield line, value if isinstance(value, dict) else None
