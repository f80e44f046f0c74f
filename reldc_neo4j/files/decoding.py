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
    """`encoding` serves only a file that is not Unicode, so that one folder may hold both kinds."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}.") from error
    for signature, kind in _BINARY_FORMATS.items():
        if content.startswith(signature):
            raise DataError(f"{path} is {kind}, not text. Save or unpack it as CSV.")
    text, found = _decode(path, content, encoding)
    if "\0" in text:
        line = len(_LINE_END.findall(text, 0, text.index("\0"))) + 1
        raise DataError(f"{place(path, line)}: a NUL character. The file is damaged, or is not text.")
    # Files that were joined end to end carry a mark at each seam.
    return Decoded(text.lstrip("\ufeff").replace("\n\ufeff", "\n").removesuffix("\x1a"), found)


def _decode(path: Path, content: bytes, encoding: str | None) -> Decoded:
    from charset_normalizer import from_bytes

    readings = from_bytes(content, threshold=_ANY_ODDNESS, preemptive_behaviour=False)
    by_name = {name: reading for reading in readings for name in reading.could_be_from_charset}
    if (plain := by_name.get("utf_8") or by_name.get("ascii")) and b"\0" not in content:
        return Decoded(str(plain), UTF_8)
    if best := readings.best():
        # A few words fit several code pages equally well. The Western one is the commonest.
        name = "cp1252" if "cp1252" in by_name and not best < by_name["cp1252"] else best.encoding
        if name.startswith("utf") or not encoding:
            return Decoded(str(by_name[name]), name.replace("_", "-"))
    if not encoding:
        raise DataError(f"{path} is not text in any known encoding. Save it as UTF-8.")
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
