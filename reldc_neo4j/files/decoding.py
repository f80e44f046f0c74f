"""A file's bytes as text."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from reldc_neo4j.errors import DataError

UTF_8 = "utf-8"
_BINARY_FORMATS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF document",
    b"PAR1": "a Parquet file",
    b"SQLite format": "a SQLite database",
}
_LINE_END = re.compile(r"\r\n?|\n")
# One code page for each script, since a few accented letters cannot tell two Latin ones apart.
_CODE_PAGES = [
    "cp1252",
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "cp949",
    "cp950",
    "gb18030",
]
_UNICODE = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
# No text is too odd to be UTF-8: tables are full of signs, and mix their scripts.
_ANY_ODDNESS = float("inf")


class Decoded(NamedTuple):
    text: str
    encoding: str

    @property
    def remark(self) -> str | None:
        """For the user, who should check a guess."""
        if self.encoding == UTF_8:
            return None
        return (
            f"The text is read as {self.encoding}. If letters look wrong, name the encoding with --encoding."
        )


def place(path: Path, line: int) -> str:
    return f"{path}, line {line}"


def decode_file(path: Path, encoding: str | None = None) -> Decoded:
    """Without an `encoding`, it is detected."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}.") from error
    for signature, description in _BINARY_FORMATS.items():
        if content.startswith(signature):
            raise DataError(f"{path} is {description}, not text. Save or unpack it as CSV.")
    text, used_encoding = _decode_as(path, content, encoding) if encoding else _detect(path, content)
    if "\0" in text:
        line = len(_LINE_END.findall(text, 0, text.index("\0"))) + 1
        raise DataError(f"{place(path, line)}: a NUL character. The file is damaged, or is not text.")
    # Files that were joined end to end carry a mark at each seam.
    return Decoded(text.lstrip("\ufeff").replace("\n\ufeff", "\n").removesuffix("\x1a"), used_encoding)


def _detect(path: Path, content: bytes) -> Decoded:
    from charset_normalizer import from_bytes

    candidates = _UNICODE + _CODE_PAGES
    readings = from_bytes(
        content, threshold=_ANY_ODDNESS, cp_isolation=candidates, preemptive_behaviour=False
    )
    # The library ranks by how tidy a text looks, which can put valid UTF-8 second.
    for reading in readings:
        if reading.encoding in ("ascii", "utf_8") and b"\0" not in content:
            return Decoded(str(reading), UTF_8)
    if (best := readings.best()) is None:
        raise DataError(f"{path} is not text in any known encoding. Save it as UTF-8.")
    return Decoded(str(best), best.encoding.replace("_", "-"))


def _decode_as(path: Path, content: bytes, encoding: str) -> Decoded:
    try:
        return Decoded(content.decode(encoding), encoding)
    except LookupError as error:
        raise DataError(f"Unknown encoding {encoding!r}. Examples: cp1252, cp1251, shift_jis.") from error
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise DataError(
            f"{place(path, line)}: the text is not valid {encoding}. Save it as UTF-8."
        ) from error


def json_objects(text: str) -> Iterator[tuple[int, dict[str, Any] | None]]:
    """The number of each filled line and its object, or None if it holds none."""
    for line, content in enumerate(text.split("\n"), 1):
        if content.strip():
            try:
                value = json.loads(content)
            except (ValueError, RecursionError):
                value = None
            yield line, value if isinstance(value, dict) else None
