"""The column types of a neo4j-admin header. Each parser raises ValueError with what it expects."""

import math
import re
from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime, time, tzinfo
from functools import partial
from typing import Any

import pytz

Parser = Callable[[str], Any]

# Spreadsheets and data frames write whole numbers as 7.0; 7.000 may mean seven thousand.
_INTEGER = re.compile(r"([+-]?\d{1,19})(?:[.,]00?)?")
_DECIMAL = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_NAMED_ZONE = re.compile(r"(.+)\[(.+)\]")
_COORDINATE_SYSTEMS = ("cartesian", "cartesian-3d", "wgs-84", "wgs-84-3d")
_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def integer(text: str) -> int:
    match = _INTEGER.fullmatch(text)
    if not match or not -(2**63) <= int(match[1]) < 2**63:
        raise ValueError("a whole number of at most 64 bits, without separators")
    return int(match[1])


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
        except OverflowError:
            raise ValueError("within the years 1 to 9999 in both its zone and UTC") from None

    return parsed


def _zone(name: str) -> tzinfo:
    try:
        if name.upper() in ("Z", "UTC") or name.startswith(("+", "-")):
            return time.fromisoformat(f"00:00{name.upper().replace('UTC', 'Z')}").tzinfo or UTC
        return pytz.timezone(name)
    except (ValueError, LookupError):
        raise ValueError(f"{name!r} is not a time zone, such as Europe/Stockholm or +02:00.") from None


def _zoned_datetime(text: str, zone: tzinfo = UTC) -> datetime:
    named = _NAMED_ZONE.fullmatch(text)
    moment = datetime.fromisoformat(named[1] if named else text)
    zone = _zone(named[2]) if named else zone
    if moment.tzinfo:
        return moment.astimezone(zone) if named else moment
    if not isinstance(zone, pytz.tzinfo.DstTzInfo):
        return moment.replace(tzinfo=zone)
    # Of an hour that comes twice, Neo4j takes the first.
    first, second = sorted(zone.localize(moment, is_dst=summer) for summer in (True, False))
    exists = zone.normalize(first).replace(tzinfo=None) == moment
    return zone.normalize(first if exists else second)


def _zoned_time(text: str, zone: tzinfo = UTC) -> object:
    # The driver cannot send a time whose zone is of the standard library's class.
    from neo4j.time import Time

    moment = time.fromisoformat(text)
    return Time.from_iso_format(moment.replace(tzinfo=moment.tzinfo or zone).isoformat())


def _local(moment_class: type[datetime] | type[time]) -> Parser:
    def parsed(text: str) -> datetime | time:
        moment = moment_class.fromisoformat(text)
        if moment.tzinfo:
            raise ValueError(text)
        return moment

    return parsed


def _duration(text: str) -> object:
    from neo4j.time import Duration

    return Duration.from_iso_format(text)


def _point(text: str, system: str = "") -> object:
    from neo4j.spatial import CartesianPoint, WGS84Point

    parts = [part.partition(":") for part in text.lower().strip("{}").split(",")]
    given = {name.strip(" '\""): value.strip(" '\"") for name, _, value in parts}
    system = given.pop("crs", system)
    for axes in (("x", "y", "z")[: len(given)], ("longitude", "latitude", "height")[: len(given)]):
        if len(axes) >= 2 and set(axes) == set(given) and all(map(_DECIMAL.fullmatch, given.values())):
            point_class = WGS84Point if "latitude" in axes or system.startswith("wgs") else CartesianPoint
            return point_class(float(given[axis]) for axis in axes)
    raise ValueError("a point such as {latitude: 55.6, longitude: 13.0} or {x: 1, y: 2}")


_WHOLE_KINDS = ("int", "integer", "long", "short", "byte")
NUMBER_KINDS = (*_WHOLE_KINDS, "float", "double")
DATE_KINDS = ("date", "datetime", "localdatetime")
_ZONED = {"datetime": (_zoned_datetime, "2024-12-31T23:59:00+01:00"), "time": (_zoned_time, "23:59:00+01:00")}
PARSERS: dict[str, Parser] = {
    **dict.fromkeys(("string", "char"), str),
    **dict.fromkeys(_WHOLE_KINDS, integer),
    **dict.fromkeys(("float", "double"), _decimal),
    "boolean": _boolean,
    "date": _iso(date.fromisoformat, "2024-12-31"),
    **{kind: _iso(parse, example) for kind, (parse, example) in _ZONED.items()},
    "localdatetime": _iso(_local(datetime), "2024-12-31T23:59:00"),
    "localtime": _iso(_local(time), "23:59:00"),
    "duration": _iso(_duration, "P1DT2H"),
    "point": _point,
}


def parser_for(kind: str, options: Mapping[str, str]) -> Parser:
    """Raises ValueError with the cause if an option does not fit."""
    if not options:
        return PARSERS[kind]
    allowed = "timezone" if kind in _ZONED else "crs" if kind == "point" else ""
    if unknown := set(options) - {allowed}:
        raise ValueError(f"the option {min(unknown)!r} is not supported for the type {kind}.")
    if kind == "point":
        if options["crs"].lower() not in _COORDINATE_SYSTEMS:
            raise ValueError(f"the crs must be one of {', '.join(_COORDINATE_SYSTEMS)}.")
        return partial(_point, system=options["crs"].lower())
    zone = _zone(options["timezone"])
    (parse, example) = _ZONED[kind]
    if kind == "time" and isinstance(zone, pytz.BaseTzInfo):
        raise ValueError("a time without a date takes an offset such as +02:00, not a named zone.")
    return _iso(partial(parse, zone=zone), example)


def list_items(text: str) -> list[str]:
    """Empty items inside a list stay, because references are counted by position."""
    return [item.strip() for item in text.removesuffix(";").split(";")]
