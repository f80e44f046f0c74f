"""The column types of a neo4j-admin header. Each parser raises ValueError with what it expects."""

import math
import re
from collections.abc import Callable
from datetime import UTC, date, datetime, time
from typing import Any

Parser = Callable[[str], Any]

# Spreadsheets and data frames write whole numbers as 7.0; 7.000 may mean seven thousand.
_INTEGER = re.compile(r"([+-]?\d{1,19})(?:[.,]00?)?")
_DECIMAL = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def integer(text: str) -> int:
    found = _INTEGER.fullmatch(text)
    if not found or not -(2**63) <= int(found[1]) < 2**63:
        raise ValueError("a whole number of at most 64 bits, without separators")
    return int(found[1])


def _decimal(text: str) -> float:
    if _DECIMAL.fullmatch(text) and not _MAYBE_THOUSANDS.fullmatch(text):
        number = float(text.replace(",", "."))
        if math.isfinite(number):
            return number
    raise ValueError("a number such as 1234.5, without thousands separators")


def _boolean(text: str) -> bool:
    if text.lower() not in _BOOLEANS:
        raise ValueError("true or false")
    return _BOOLEANS[text.lower()]


def _iso(parse: Parser, example: str) -> Parser:
    def parsed(text: str) -> Any:
        try:
            return parse(text)
        except ValueError:
            raise ValueError(f"in ISO 8601 form, such as {example}") from None

    return parsed


def _zoned_datetime(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    return moment.replace(tzinfo=moment.tzinfo or UTC)


def _zoned_time(text: str) -> object:
    # The driver cannot send a time whose zone is of the standard library's class.
    from neo4j.time import Time

    moment = time.fromisoformat(text)
    return Time.from_iso_format(moment.replace(tzinfo=moment.tzinfo or UTC).isoformat())


def _local(kind: type[datetime] | type[time]) -> Parser:
    def parsed(text: str) -> datetime | time:
        moment = kind.fromisoformat(text)
        if moment.tzinfo:
            raise ValueError(text)
        return moment

    return parsed


def _duration(text: str) -> object:
    from neo4j.time import Duration

    return Duration.from_iso_format(text)


def _point(text: str) -> object:
    from neo4j.spatial import CartesianPoint, WGS84Point

    parts = [part.partition(":") for part in text.lower().strip("{}").split(",")]
    given = {name.strip(" '\""): value.strip(" '\"") for name, _, value in parts}
    system = given.pop("crs", "")
    for axes in (("x", "y", "z")[: len(given)], ("longitude", "latitude", "height")[: len(given)]):
        if len(axes) >= 2 and set(axes) == set(given) and all(map(_DECIMAL.fullmatch, given.values())):
            kind = WGS84Point if "latitude" in axes or system.startswith("wgs") else CartesianPoint
            return kind(float(given[axis]) for axis in axes)
    raise ValueError("a point such as {latitude: 55.6, longitude: 13.0} or {x: 1, y: 2}")


PARSERS: dict[str, Parser] = {
    **dict.fromkeys(("string", "char"), str),
    **dict.fromkeys(("int", "integer", "long", "short", "byte"), integer),
    **dict.fromkeys(("float", "double"), _decimal),
    "boolean": _boolean,
    "date": _iso(date.fromisoformat, "2024-12-31"),
    "datetime": _iso(_zoned_datetime, "2024-12-31T23:59:00+01:00"),
    "localdatetime": _iso(_local(datetime), "2024-12-31T23:59:00"),
    "time": _iso(_zoned_time, "23:59:00+01:00"),
    "localtime": _iso(_local(time), "23:59:00"),
    "duration": _iso(_duration, "P1DT2H"),
    "point": _point,
}


def list_items(text: str) -> list[str]:
    """Empty items inside a list stay, because references are counted by position."""
    return [item.strip() for item in text.removesuffix(";").split(";")]


def list_of(parse: Parser) -> Parser:
    return lambda text: [parse(item) for item in list_items(text)]
