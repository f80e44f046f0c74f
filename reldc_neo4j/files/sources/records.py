"""Formats whose values have types: JSON Lines, Parquet and data frames."""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.broken_rows import BrokenRows
from reldc_neo4j.files.decoding import json_objects, place
from reldc_neo4j.files.export import plain_text
from reldc_neo4j.files.sheets import MAX_CELL_LENGTH
from reldc_neo4j.files.sources.table import Cell, SourceTable, has_long_cell, unused_name

Record = Mapping[Any, Any]
_EXACT_DIGITS = 15  # that a float holds


def read_json_lines(path: Path, text: str, broken: BrokenRows) -> SourceTable:
    """Also reads one JSON array of objects."""
    if text.lstrip().startswith("["):
        try:
            items = list(enumerate(json.loads(text), 1))
        except (ValueError, RecursionError) as error:
            raise DataError(f"{path} is neither JSON Lines nor a JSON array of objects.") from error
        return table_of_records(path.stem, str(path), items, "item")
    records = []
    for line, record in json_objects(text):
        if record is None:
            broken.add(str(path), place(path, line), "the line is not a JSON object.")
        else:
            records.append((line, record))
    return table_of_records(path.stem, str(path), records, "line")


def read_parquet(path: Path) -> SourceTable:
    """A file, or a folder of parts as Spark and Dask write it."""
    rows, remarks = parquet_records(path)
    return replace(table_of_records(path.stem, str(path), enumerate(rows, 1), "row"), remarks=remarks)


def parquet_records(path: Path) -> tuple[list[dict[str, Any]], tuple[str, ...]]:
    """Also the remarks for the plan."""
    import pyarrow
    from pyarrow import parquet

    try:
        return _arrow_records(parquet.read_table(path) if path.is_dir() else parquet.ParquetFile(path).read())
    except (OSError, pyarrow.ArrowException) as error:
        raise DataError(f"{path} cannot be read as Parquet: {str(error).rstrip('.')}.") from error


def _arrow_records(table: Any) -> tuple[list[dict[str, Any]], tuple[str, ...]]:
    columns: dict[str, list[Any]] = {}
    remarks = []
    for number, (given, column) in enumerate(zip(table.column_names, table.columns, strict=True), 1):
        # pandas saves an index without a name under such a one.
        if given.startswith("__index_level_"):
            continue
        name = unused_name(given, [*columns, *table.column_names]) if given in columns else given
        if name != given:
            remarks.append(f"Column {number} has no name of its own, and is called {name}.")
        columns[name] = _python_values(column)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)], tuple(
        remarks
    )


def _python_values(column: Any) -> list[Any]:
    import pyarrow

    column = column.cast(_recast(column.type, _in_microseconds), safe=False)
    try:
        values = column.to_pylist(maps_as_pydicts="strict")
    except KeyError:  # a map repeats a key, and is kept as its pairs
        values = column.to_pylist()
    except (OverflowError, ValueError):  # a year that Python cannot hold
        as_text = _recast(
            column.type, lambda inner: pyarrow.string() if pyarrow.types.is_temporal(inner) else inner
        )
        values = column.cast(as_text).to_pylist()
    return list(values)


def _in_microseconds(arrow_type: Any) -> Any:
    """Python's times hold no nanoseconds."""
    import pyarrow

    if getattr(arrow_type, "unit", None) != "ns":
        return arrow_type
    if pyarrow.types.is_timestamp(arrow_type):
        return pyarrow.timestamp("us", arrow_type.tz)
    return pyarrow.duration("us") if pyarrow.types.is_duration(arrow_type) else pyarrow.time64("us")


def _recast(arrow_type: Any, change: Callable[[Any], Any]) -> Any:
    """With each plain type changed, also inside lists, structs and maps."""
    import pyarrow

    if pyarrow.types.is_struct(arrow_type):
        return pyarrow.struct([field.with_type(_recast(field.type, change)) for field in arrow_type])
    if pyarrow.types.is_map(arrow_type):
        return pyarrow.map_(arrow_type.key_type, _recast(arrow_type.item_type, change))
    if pyarrow.types.is_list(arrow_type) or pyarrow.types.is_large_list(arrow_type):
        return pyarrow.large_list(_recast(arrow_type.value_type, change))
    return change(arrow_type)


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

        rows = _arrow_records(pyarrow.table(frame))[0]
    else:
        raise DataError(f"{name!r} is a {type(frame).__name__}, not a data frame.")
    return table_of_records(name, source, enumerate(rows, 1), "row")


def table_of_records(name: str, source: str, records: Iterable[tuple[int, object]], unit: str) -> SourceTable:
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
    are_floats = types == {int, float} and all(float(cell) == cell for cell in cells)
    return list(map(float if are_floats else plain_text, cells))
