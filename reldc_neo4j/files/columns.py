"""Reads a column as a whole: one 14/03/1970 shows how its 01/02/1970 is meant."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from reldc_neo4j.files.headers import Column
from reldc_neo4j.files.sources.table import Cell, cell_text
from reldc_neo4j.files.values import DATE_KINDS, NUMBER_KINDS, Parser, list_items
from reldc_neo4j.matching.dates import DateOrder, date_notations
from reldc_neo4j.matching.numbers import NUMBER_NOTATIONS

_MISSING = frozenset(("", "n/a", "n.a.", "na", "#n/a", "null", "none", "nil", "\\n", "-", "–", "—"))
# Leading zeros, a phone's plus, more digits than a float holds, or a code such as 12E4.
_CODE = re.compile(r"-?0\d.*|\+[\d ]{7,}|\D*(\d\D*){16,}|\d+[eE]\d+")
Notation = Callable[[str], Any]
_SAMPLE = 20
_BOOLEANS = {"true": True, "false": False}
_NATIVE_KINDS = {
    bool: "boolean",
    int: "int",
    float: "float",
    date: "date",
    time: "localtime",
    timedelta: "duration",
}


class Unreadable(NamedTuple):
    expected: str

    def cause(self, text: str, column: str) -> str:
        return f"{text[:80]!r} in column {column!r} is not {self.expected}."


class Ambiguity(NamedTuple):
    """A text with two readings."""

    text: str
    is_date: bool


class InferredColumn(NamedTuple):
    kind: str
    values: list[Any]  # None where there is none
    doubt: Ambiguity | None = None  # which kept the column as text


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def is_no_code(text: str) -> bool:
    """NA is the code of Namibia, and of North America."""
    return is_missing(text) and text != "NA"


def read_declared(texts: Iterable[str], column: Column, order: DateOrder | None) -> dict[str, Any]:
    """For each text its value, None if it stands for none, or `Unreadable`."""
    distinct = set(texts)
    filled = {text for text in distinct if not is_missing(text)}
    items = {item for text in filled for item in list_items(text)} if column.is_list else filled
    values = _read_items(items, column, order)
    if column.is_list:
        lists = {text: [values[item] for item in list_items(text)] for text in filled}
        values = {
            text: next((item for item in listed if isinstance(item, Unreadable)), listed)
            for text, listed in lists.items()
        }
    return values | dict.fromkeys(distinct - filled)


def _read_items(texts: set[str], column: Column, order: DateOrder | None) -> dict[str, Any]:
    parse = column.parse_item
    values = {text: _attempt(parse, text) for text in texts}
    failed = [text for text, value in values.items() if isinstance(value, Unreadable)]
    notations: Sequence[Notation] = NUMBER_NOTATIONS if column.kind in NUMBER_KINDS else []
    if column.kind in DATE_KINDS:
        notations = date_notations(order)
    if not any(notation(text) is not None for notation in notations for text in failed):
        return values
    for text, readings in _readings(texts, notations).items():
        if len(readings) == 1:
            values[text] = _attempt(parse, _standard_text(*readings))
        elif readings and column.kind in DATE_KINDS:
            values[text] = Unreadable(
                "in ISO 8601 form, and the column does not show whether the day or the month comes first. "
                "Pass --dates day-first or --dates month-first"
            )
        elif readings and not isinstance(values[text], Unreadable):
            values[text] = Unreadable("clear: the column does not show which mark is the decimal one")
    return values


def _attempt(parse: Parser, text: str) -> Any:
    try:
        return parse(text)
    except ValueError as error:
        return Unreadable(str(error))


def _standard_text(value: Decimal | datetime) -> str:
    return f"{value.normalize():f}" if isinstance(value, Decimal) else cell_text(value)


def _readings(texts: Collection[str], notations: Sequence[Notation]) -> dict[str, set[Any]]:
    """The values that each text may have, by the notations that no text rules out.

    If texts rule out every one, each text is on its own.
    """
    read = {text: [notation(text) for notation in notations] for text in texts}
    readable = [readings for readings in read.values() if readings.count(None) < len(readings)]
    every = range(len(notations))
    left = [index for index in every if all(readings[index] is not None for readings in readable)] or every
    return {text: {readings[index] for index in left} - {None} for text, readings in read.items()}


def infer_column(cells: Sequence[Cell], order: DateOrder | None, *, digits_are_text: bool) -> InferredColumn:
    """Numbers, dates or truth values, if every cell is one beyond doubt; else text, unchanged.

    `digits_are_text` is for JSON, Parquet and frames, which could have held a number.
    """
    as_text = InferredColumn("string", [cell_text(cell) or None for cell in cells])
    natives = [cell for cell in cells if not isinstance(cell, str)]
    if any(isinstance(cell, list) for cell in natives):
        return InferredColumn("list", [_as_list(cell) for cell in cells])
    texts = {cell for cell in cells if isinstance(cell, str) and not is_missing(cell) and cell != "NaN"}
    if digits_are_text and texts and all(map(str.isdigit, texts)):
        return as_text
    read = _read_texts(texts, order)
    if not isinstance(read, dict):
        return as_text._replace(doubt=read)
    values = [read.get(cell) if isinstance(cell, str) else cell for cell in cells]
    kind, convert = _common_kind([value for value in values if value is not None])
    if kind == "string":
        return as_text
    return InferredColumn(kind, [None if value is None else convert(value) for value in values])


def _as_list(cell: Cell) -> list[Any] | None:
    return cell if isinstance(cell, list) else None if cell == "" else [cell]


def _read_texts(texts: set[str], order: DateOrder | None) -> dict[str, Any] | Ambiguity | None:
    """The value of each text, or None if some have none."""
    if all(text.lower() in _BOOLEANS for text in texts):
        return {text: _BOOLEANS[text.lower()] for text in texts}
    sample = [text for text, _ in zip(texts, range(_SAMPLE), strict=False)]
    for notations in (NUMBER_NOTATIONS, date_notations(order)):
        if not all(_readings(sample, notations).values()):
            continue
        readings = _readings(texts, notations)
        if not all(readings.values()) or (notations is NUMBER_NOTATIONS and any(map(_is_code, texts))):
            continue
        if doubts := [text for text, values in readings.items() if len(values) > 1]:
            return Ambiguity(min(doubts), notations is not NUMBER_NOTATIONS)
        if notations is NUMBER_NOTATIONS and _are_versions([min(values) for values in readings.values()]):
            return None
        return {text: _native(*values) for text, values in readings.items()}
    return None


def _are_versions(numbers: list[Decimal]) -> bool:
    """Where 1.10 stands beside 1.1, the last zero means something."""
    fractions = [number for number in numbers if number != number.to_integral_value()]
    return len(set(map(str, fractions))) > len(set(fractions))


def _is_code(text: str) -> bool:
    # A float that a program printed has up to 17 digits.
    return bool(_CODE.fullmatch(text)) and not re.fullmatch(r"-?(0|[1-9]\d{0,14})[.,]\d+([eE][-+]\d+)?", text)


def _native(value: Decimal | datetime) -> int | float | datetime:
    if isinstance(value, datetime):
        return value
    return int(value) if value.as_tuple().exponent == 0 else float(value)


def _common_kind(values: list[Any]) -> tuple[str, Callable[[Any], Any]]:
    types = {datetime if isinstance(value, datetime) else type(value) for value in values}
    if datetime in types and types <= {date, datetime}:
        moments = [value for value in values if isinstance(value, datetime)]
        zoned = {moment.tzinfo is not None for moment in moments}
        if zoned == {False} and all(moment.time() == time() for moment in moments):
            return "date", lambda value: value.date() if isinstance(value, datetime) else value
        if zoned == {False}:
            return (
                "localdatetime",
                lambda value: value if isinstance(value, datetime) else datetime.combine(value, time()),
            )
        return "datetime" if zoned == {True} and date not in types else "string", _unchanged
    if types == {int, float}:
        # A float would round a whole number of over 53 bits.
        return "float", lambda value: float(value) if float(value) == value else value
    return _NATIVE_KINDS.get(types.pop(), "string") if len(types) == 1 else "string", _unchanged


def _unchanged(value: Any) -> Any:
    return value
