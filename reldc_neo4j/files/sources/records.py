"""Formats whose values have types: JSON Lines, Parquet and data frames."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.broken_rows import BrokenRows
from reldc_neo4j.files.decoding import json_objects, place
from reldc_neo4j.files.export import plain_text
from reldc_neo4j.files.sheets import MAX_CELL_LENGTH
from reldc_neo4j.files.sources.table import Cell, SourceTable, has_long_cell

Record = Mapping[Any, Any]
_EXACT_DIGITS = 15  # that a float holds


def read_json_lines(path: Path, text: str, broken: BrokenRows) -> SourceTable:
    """Also reads one JSON array of objects."""
    if text.lstrip().startswith("["):
        try:
            items = list(enumerate(json.loads(text), 1))
        except (ValueError, RecursionError) as error:
            raise DataError(f"{path} is neither JSON Lines nor a JSON array of objects.") from error
        return _as_table(path.stem, str(path), items, "item")
    found = []
    for line, record in json_objects(text):
        if record is None:
            broken.add(str(path), place(path, line), "the line is not a JSON object.")
        else:
            found.append((line, record))
    return _as_table(path.stem, str(path), found, "line")


def read_parquet(path: Path) -> SourceTable:
    import pyarrow
    from pyarrow import parquet

    try:
        table = parquet.ParquetFile(path).read()
    except (OSError, pyarrow.ArrowException) as error:
        raise DataError(f"{path} cannot be read as Parquet: {str(error).rstrip('.')}.") from error
    # pandas saves an index without a name under such a one.
    table = table.drop_columns([name for name in table.column_names if name.startswith("__index_level_")])
    return _as_table(path.stem, str(path), enumerate(table.to_pylist(maps_as_pydicts="strict"), 1), "row")


def read_frame(name: str, frame: Any) -> SourceTable:
    """Of pandas, or any that speaks Arrow, as Polars does. An index counts if it has a name."""
    source = f"the frame {name!r}"
    if hasattr(frame, "reset_index") and hasattr(frame, "columns"):
        named = [level for level in frame.index.names if level is not None and level not in frame.columns]
        frame = frame.reset_index(named) if named else frame
        if not frame.columns.is_unique:
            raise DataError(
                f"Two columns of {source} are named {frame.columns[frame.columns.duplicated()][0]!r}."
            )
        rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
    elif hasattr(frame, "__arrow_c_stream__"):
        import pyarrow

        rows = pyarrow.table(frame).to_pylist()
    else:
        raise DataError(f"{name!r} is a {type(frame).__name__}, not a data frame.")
    return _as_table(name, source, enumerate(rows, 1), "row")


def _as_table(name: str, source: str, records: Iterable[tuple[int, object]], unit: str) -> SourceTable:
    flat = [(line, _flattened(record) if isinstance(record, Mapping) else None) for line, record in records]
    header = list(dict.fromkeys(column for _, record in flat for column in record or ()))
    if not header:
        raise DataError(f"{source} is empty. Expected records with named values.")

    def rows(broken: BrokenRows) -> Iterator[tuple[int, list[Cell]]]:
        for line, record in flat:
            if record is None:
                table.reject(broken, line, f"the {unit} is not a JSON object.")
            elif has_long_cell(record.values()):
                table.reject(broken, line, f"a value is longer than {MAX_CELL_LENGTH:,} characters.")
            elif any(cell != "" for cell in record.values()):
                yield line, [record.get(column, "") for column in header]

    table = SourceTable(name, source, "records", header, source, rows, len(flat) * len(header), unit)
    return table


def _flattened(record: Record) -> dict[str, Cell]:
    """Neo4j stores no maps, so {"address": {"city": …}} gives `address_city`."""
    flat: dict[str, Cell] = {}
    for key, value in record.items():
        if not isinstance(value, Mapping):
            flat[str(key)] = _cell(value)
            continue
        inner = {f"{key}_{name}": cell for name, cell in _flattened(value).items()}
        is_taken = any(name in record or name in flat for name in inner)
        flat |= {str(key): plain_text(value)} if is_taken else inner
    return flat


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        # JSON can hold half a surrogate pair, which cannot be sent.
        return value.strip() if value.isascii() else value.encode(errors="replace").decode().strip()
    if hasattr(value, "to_pydatetime"):
        return _cell(value.to_pydatetime(warn=False))
    if hasattr(value, "to_pytimedelta"):
        return value.to_pytimedelta()
    if hasattr(value, "tolist"):  # numpy's scalars and arrays
        return _cell(value.tolist())
    if isinstance(value, list | tuple | set):
        return _list_cell(sorted(value, key=str) if isinstance(value, set) else list(value))
    if isinstance(value, Decimal):
        return (
            _cell(float(value)) if len(value.normalize().as_tuple().digits) <= _EXACT_DIGITS else str(value)
        )
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, int) and not -(2**63) <= value < 2**63:
        return str(value)
    if isinstance(value, int | float | date | timedelta) or (isinstance(value, time) and not value.tzinfo):
        return value
    return value.hex() if isinstance(value, bytes) else str(value)


def _list_cell(values: list[Any]) -> Cell:
    """Neo4j stores only lists of one plain type."""
    if any(isinstance(value, Mapping | list | tuple) for value in values):
        return json.dumps(values, ensure_ascii=False, default=str)
    cells = list(map(_cell, values))
    types = set(map(type, cells))
    if len(types) <= 1 and list not in types:
        return cells or ""
    return list(map(float if types == {int, float} else plain_text, cells))
