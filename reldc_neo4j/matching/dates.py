"""The one reader of dates, for import, `init`, matching and merging."""

import re
import warnings
from collections.abc import Callable, Iterator
from datetime import date, datetime, time
from functools import partial
from typing import Literal, NamedTuple

from reldc_neo4j.matching.languages import month_numbers, spelling
from reldc_neo4j.matching.normalize import fold, words_of

DateOrder = Literal["day-first", "month-first"]
_ORDERS: tuple[DateOrder, ...] = ("day-first", "month-first")

_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th|er|o)?"
_NAME = r"(?P<name>[^\d\s.,/-]{3,15})"
_FULL_DATES = [
    re.compile(rf"{pattern}(?:(?:t|,? +)(?P<time>\d{{1,2}}:\d\d.*))?")
    for pattern in (
        r"(?P<year>\d{4})(?P<mark>[-/.]) ?(?P<month>\d{1,2})(?P=mark) ?(?P<day>\d{1,2})\.?",
        r"(?P<first>\d{1,2})(?P<mark>[-/.]) ?(?P<second>\d{1,2})(?P=mark) ?(?P<year>\d{4})",
        rf"{_DAY}\.?[-/ ]?(?:de |of )?{_NAME}\.?,?[-/ ]?(?:del? )?(?P<year>\d{{4}})(?: ?[гr]\.)?",
        rf"{_NAME}\.? {_DAY},? (?P<year>\d{{4}})",
        r"(?P<year>\d{4})[年년] ?(?P<month>\d{1,2})[月월] ?(?P<day>\d{1,2})[日일]",
    )
]
_TWELVE_HOURS = re.compile(r"(0?[1-9]|1[0-2])(:[\d:.]+) ?([ap])m")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.年년] ?(\d\d?)(?:[-/.](\d\d?))?(?!\d)|(\d\d)(\d\d)$)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})")
_SHORT_YEAR_OR_TIME = re.compile(r"\d\d?([-/. ])\w+\1\d\d(?!\d)|.*\d:\d\d")
_LONGEST_STAMP = 60  # characters
YEAR_IN_A_TEXT = re.compile(r"(?<!\d)[12]\d{3}(?!\d)")
_DAY_IN_A_TEXT = re.compile(r"(?<![\d:])\d\d?(?![\d:])")
_LIMITS = (9999, 12, 31)


class WrittenDate(NamedTuple):
    parts: tuple[int, ...]  # the year, month and day, as far as they are given
    clock: time = time()

    def moment(self) -> datetime | None:
        """Its beginning; None for a day that the month does not have."""
        try:
            return datetime.combine(date(*(*self.parts, 1, 1)[:3]), self.clock)
        except ValueError:
            return None


def date_notations(order: DateOrder | None = None) -> list[Callable[[str], datetime | None]]:
    """Each reads a text that is one full date and nothing else. A year of two digits leaves it in doubt."""
    return [partial(_full_date, possible) for possible in _ORDERS if order in (None, possible)]


def is_full_date(text: str) -> bool:
    return any(_full_date(order, text) for order in _ORDERS)


def read_dates(text: str, order: DateOrder | None = None) -> tuple[WrittenDate, ...]:
    """All that a text may say of a date. 03/04/2020 has two readings, unless the order is given."""
    readings = (
        reading for possible in _ORDERS if order in (None, possible) for reading in _read(possible, text)
    )
    return tuple(dict.fromkeys(readings))


def _read(order: DateOrder, text: str) -> Iterator[WrittenDate]:
    if moment := _full_date(order, text) or _time_stamp(order, text):
        yield WrittenDate((moment.year, moment.month, moment.day), moment.timetz())
    elif (parts := _parts_in(order, fold(text))) and all(map(_is_within, parts, _LIMITS)):
        yield WrittenDate(parts)


def _is_within(part: int, limit: int) -> bool:
    return 1 <= part <= limit


def _full_date(order: DateOrder, text: str) -> datetime | None:
    folded = fold(text)
    match = next(filter(None, (pattern.fullmatch(folded) for pattern in _FULL_DATES)), None)
    if not match:
        return None
    parts = match.groupdict()
    if "first" in parts:
        day, month = (parts["first"], parts["second"])[:: 1 if order == "day-first" else -1]
    else:
        day = parts["day"]
        month = parts.get("month") or _month(spelling(parts["name"]))
    try:
        clock = _clock(parts["time"]) if parts["time"] else time()
        return datetime.combine(date(int(parts["year"]), int(month), int(day)), clock)
    except ValueError:
        return None


def _month(name: str) -> int:
    """Zero for none. English is tried first, which spares reading the other languages."""
    return month_numbers(1).get(name) or month_numbers().get(name, 0)


def _clock(text: str) -> time:
    if match := _TWELVE_HOURS.fullmatch(text):
        text = f"{int(match[1]) % 12 + 12 * (match[3] == 'p')}{match[2]}"
    text = re.sub(r" (?=[-+]\d)", "", re.sub(r" ?(utc|gmt|z)$", "Z", text))
    return time.fromisoformat("0" * (text[1] == ":") + text)


def _time_stamp(order: DateOrder, text: str) -> datetime | None:
    """The other forms that programs write, such as that of an email's header."""
    if len(text) > _LONGEST_STAMP or not _SHORT_YEAR_OR_TIME.match(text):
        return None
    from dateutil import parser

    # No convention writes the year, then the day, then the month.
    day_first = order == "day-first" and not text[:4].isdecimal()
    try:
        with warnings.catch_warnings(action="ignore"):  # of names of zones that it does not know
            moment = parser.parse(text.partition("[")[0], default=datetime.min, dayfirst=day_first)
        moment.utcoffset()
    except (ValueError, ArithmeticError):
        return None
    return moment if moment.year > datetime.min.year else None


def _parts_in(order: DateOrder, text: str) -> tuple[int, ...]:
    if match := _YEAR_FIRST.match(text):
        return tuple(int(part) for part in match.groups() if part)
    if match := _YEAR_LAST.match(text):
        first, second, year = map(int, match.groups())
        return (year, second, first) if order == "day-first" else (year, first, second)
    if not (match := YEAR_IN_A_TEXT.search(text)):
        return ()
    months = [
        month
        for word in words_of(text)
        if len(word) > 2 and word.isalpha() and (month := _month(spelling(word)))
    ]
    days = _DAY_IN_A_TEXT.findall(text) if months else []
    return int(match[0]), *months[:1], *map(int, days[:1])
