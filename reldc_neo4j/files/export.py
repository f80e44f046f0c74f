"""Rows as CSV or JSON Lines, and files that are replaced only when they are complete."""

import json
import math
import re
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Number
from pathlib import Path
from typing import Any, TextIO

from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.files.formulas import guard

FORMATS = ("csv", "jsonl")
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]')


def write_rows(
    stream_or_path: TextIO | str | Path,
    columns: Sequence[str],
    rows: Iterable[Sequence[object] | Mapping[str, object]],
    format: str = "csv",
) -> int:
    """Writes rows as they come, and counts them. A row is a mapping, or values in column order."""
    if format not in FORMATS:
        raise ConfigError(f"Unknown format {format!r}. Choose {' or '.join(FORMATS)}.")
    if isinstance(stream_or_path, str | Path):
        with open_atomically(Path(stream_or_path)) as stream:
            return write_rows(stream, columns, rows, format)
    if format == "csv":
        stream_or_path.write(_csv_line(columns))
    count = 0
    for row in rows:
        values = [row.get(name) for name in columns] if isinstance(row, Mapping) else row
        stream_or_path.write(_csv_line(values) if format == "csv" else _json_line(columns, values))
        count += 1
    return count


@contextmanager
def open_atomically(path: Path) -> Iterator[TextIO]:
    """A UTF-8 stream whose text replaces `path` only when all of it has been written."""
    with draft_of(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        yield stream


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """An empty file that takes the place of `path` if the block ends without an error."""
    try:
        if path.exists() and not path.is_file():
            # A pipe or a device must be written to, not replaced.
            yield path
            return
        target = path.resolve()
        draft = target.with_name(f".reldc-{secrets.token_hex(8)}.tmp")
        draft.touch(exist_ok=False)
        try:
            if target.exists():
                # The draft must stay writable, and show no more than the file that it replaces.
                draft.chmod(target.stat().st_mode | stat.S_IWUSR)
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise DataError(f"Cannot write {path}: {error.strerror}.") from error


def text_format(path: object) -> str:
    """By the suffix."""
    return "jsonl" if str(path).lower().endswith((".jsonl", ".ndjson")) else "csv"


def native_value(value: Any) -> Any:
    """The driver's dates and times as those of the standard library."""
    return value.to_native() if hasattr(value, "to_native") else value


def plain_text(value: object) -> str:
    """A value as a cell shows it."""
    value = jsonable(value)
    if value is None:
        return ""
    if isinstance(value, list):
        return ";".join(map(plain_text, value))
    return json.dumps(value, ensure_ascii=False) if isinstance(value, bool | dict) else str(value)


def _csv_line(values: Iterable[object]) -> str:
    return ",".join(map(_csv_cell, values)) + "\n"


def _csv_cell(value: object) -> str:
    if isinstance(value, Number):
        return plain_text(value)
    text = guard(plain_text(value))
    # Quoted here because the csv module leaves semicolons, tabs and a lone carriage return bare.
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _json_line(columns: Sequence[str], values: Iterable[object]) -> str:
    return json.dumps(dict(zip(columns, map(jsonable, values), strict=True)), ensure_ascii=False) + "\n"


def jsonable(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if hasattr(value, "tolist"):  # numpy's scalars and arrays
        return jsonable(value.tolist())
    if isinstance(value, Mapping):
        return {str(name): jsonable(item) for name, item in value.items()}
    # The driver's durations are tuples, and read better as text.
    if isinstance(value, list | tuple) and not hasattr(value, "iso_format"):
        return [jsonable(item) for item in value]
    return str(value)
