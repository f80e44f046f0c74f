"""Numbers and dates as people write them. Each notation gives None for a text that it cannot read."""

import re
from collections.abc import Callable
from datetime import date, datetime, time
from decimal import Decimal
from functools import partial
from typing import Any, Literal

Notation = Callable[[str], Any]
DateOrder = Literal["day-first", "month-first"]

_SPACES = " \u00a0\u202f\u2009'’"
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:length]: number for number, name in enumerate(_MONTHS.split(), 1) for length in (3, len(name))
} | {"sept": 9}
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_DATES = [
    re.compile(rf"{pattern}(?:(?:T|,? +)(?P<time>\d{{1,2}}:\d\d.*))?", re.IGNORECASE | re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d{1,2})(?P=mark)(?P<day>\d{1,2})",
        r"(?P<first>\d{1,2})(?P<mark>[-/.]) ?(?P<second>\d{1,2})(?P=mark) ?(?P<year>\d{4})",
        rf"{_DAY}\.?[-/ ]?(?P<name>[a-z]{{3,9}})\.?,?[-/ ]?(?P<year>\d{{4}})",
        rf"(?P<name>[a-z]{{3,9}})\.? {_DAY},? (?P<year>\d{{4}})",
    )
]
_TWELVE_HOURS = re.compile(r"(0?[1-9]|1[0-2])(:[\d:.]+) ?([ap])m", re.IGNORECASE)


def _number_pattern(point: str, group: str) -> re.Pattern[str]:
    marks = re.escape(group + _SPACES)
    whole = rf"[1-9]\d{{0,2}}(?P<mark>[{marks}])\d{{3}}(?:(?P=mark)\d{{3}})*|\d+"
    return re.compile(
        rf"(?P<sign>[-+−]?)(?P<whole>{whole})?(?:\{point}(?P<fraction>\d+))?(?P<power>[eE][-+]?\d{{1,2}})?",
        re.ASCII,
    )


def _number(pattern: re.Pattern[str], text: str) -> Decimal | None:
    found = pattern.fullmatch(text)
    if not found or not (found["whole"] or found["fraction"]):
        return None
    whole = (found["whole"] or "0").replace(found["mark"] or " ", "")
    fraction = f".{found['fraction']}" if found["fraction"] else ""
    return Decimal(f"{found['sign'].replace('−', '-')}{whole}{fraction}{found['power'] or ''}")


NUMBER_NOTATIONS: list[Notation] = [partial(_number, _number_pattern(*marks)) for marks in (".,", ",.")]


def date_notations(order: DateOrder | None = None) -> list[Notation]:
    """Each gives a `datetime`. A year has four digits, as two would leave the century open."""
    return [
        partial(_moment, own == "day-first") for own in ("day-first", "month-first") if order in (None, own)
    ]


def _moment(day_first: bool, text: str) -> datetime | None:
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
    if not found:
        return None
    parts = found.groupdict()
    if "first" in parts:
        day, month = (parts["first"], parts["second"])[:: 1 if day_first else -1]
    else:
        day, month = parts["day"], parts.get("month") or _MONTH_NUMBERS.get(parts["name"].lower(), 0)
    try:
        return datetime.combine(
            date(int(parts["year"]), int(month), int(day)), _clock(parts["time"] or "0:00")
        )
    except ValueError:
        return None


def _clock(text: str) -> time:
    if found := _TWELVE_HOURS.fullmatch(text):
        text = f"{int(found[1]) % 12 + 12 * (found[3].lower() == 'p')}{found[2]}"
    text = re.sub(r" (?=[-+]\d)", "", re.sub(r" ?(UTC|GMT)$", "Z", text))
    return time.fromisoformat("0" * (text[1] == ":") + text)
