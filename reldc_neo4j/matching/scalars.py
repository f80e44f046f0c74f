"""Comparing and blocking emails, years, dates, numbers and codes."""

import re
from collections.abc import Iterator
from decimal import Decimal
from operator import itemgetter
from typing import Any, NamedTuple

from reldc_neo4j.matching.comparer import Comparer, Tier
from reldc_neo4j.matching.conflicts import Conflict
from reldc_neo4j.matching.contacts import is_phone, is_url, read_phone, read_url
from reldc_neo4j.matching.dates import YEAR_IN_A_TEXT, read_dates
from reldc_neo4j.matching.normalize import fold, words_of
from reldc_neo4j.matching.numbers import read_number

_ADDRESS = re.compile(r"(?<![^\s<>:,;()\"])([^\s<>:,;()\"@]+)@([^\s<>:,;()\"@]+)")
_LABEL = re.compile(r"\W*([a-z]+)(?:[.:#]\s*|\s+)[+(#]?\d")
_OTHER_TIME = 0.4


def _itself(form: Any) -> Iterator[str]:
    yield str(form)


class Email(NamedTuple):
    mailbox: str
    domain: str
    tag: str


def read_email(text: str) -> tuple[Email, ...]:
    lower = text.casefold()
    addresses = _ADDRESS.findall(lower) or [(lower, "")]
    return tuple(
        Email(local.partition("+")[0], host.rstrip("."), local.partition("+")[2]) for local, host in addresses
    )


def compare_emails(a: Email, b: Email) -> float:
    if a.mailbox != b.mailbox:
        return 0.0
    if a.domain != b.domain:
        return 0.4
    return 1.0 if a.tag == b.tag else 0.95


def _untagged(email: Email) -> Iterator[str]:
    yield f"{email.mailbox}@{email.domain}"


def read_year(text: str) -> tuple[int, ...]:
    if text.isdecimal() and len(text) <= 4:
        return (int(text),) if int(text) else ()
    return tuple(map(int, YEAR_IN_A_TEXT.findall(fold(text))[:1])) or tuple(
        day.parts[0] for day in read_date(text)[:1]
    )


def compare_years(a: int, b: int) -> float:
    return {0: 1.0, 1: 0.5}.get(abs(a - b), 0.0)


class Day(NamedTuple):
    parts: tuple[int, ...]  # the year, month and day, as far as they are given
    minute: tuple[int, ...] = ()  # of the day, if there is a time


def read_date(text: str) -> tuple[Day, ...]:
    """A time with a zone also reads as the same moment in UTC."""
    days = []
    for parts, clock in read_dates(text):
        minute = 60 * clock.hour + clock.minute
        # Programs give midnight to a date that has no time.
        days.append(Day(parts, (minute,) if minute else ()))
        if minute and (offset := clock.utcoffset()):
            days.append(Day(parts, (minute - int(offset.total_seconds()) // 60,)))
    return tuple(days)


def conflict_of_dates(a: Day, b: Day) -> Conflict:
    is_other_time = a.parts == b.parts and a.minute and b.minute and a.minute != b.minute
    return Conflict.TIME if is_other_time else Conflict.NONE


def compare_dates(a: Day, b: Day) -> float:
    if a.parts == b.parts:
        return _OTHER_TIME if conflict_of_dates(a, b) else 1.0
    known = min(len(a.parts), len(b.parts))
    if a.parts[:known] == b.parts[:known]:
        return 0.6 + 0.1 * known
    is_swapped = known == 3 and a.parts == (b.parts[0], b.parts[2], b.parts[1])
    return 0.5 if is_swapped else 0.0


def _day_key(day: Day) -> Iterator[str]:
    yield str(day.parts)


def _periods_around(day: Day) -> Iterator[str]:
    yield from (str(day.parts[:known]) for known in range(1, len(day.parts) + 1))
    yield f"within {day.parts}"


def _periods_of(day: Day) -> Iterator[str]:
    yield str(day.parts)
    yield from (f"within {day.parts[:known]}" for known in range(1, len(day.parts)))


def compare_numbers(a: Decimal, b: Decimal) -> float:
    """Falls from 0.9 to nothing as the difference grows to a tenth."""
    if a == b:
        return 1.0
    return 0.9 * max(0.0, 1 - 10 * float(abs(a - b) / max(abs(a), abs(b))))


class Code(NamedTuple):
    characters: str
    label: str
    """A word before the digits that may only say what they are: "pages", "ISBN", "tel."."""
    head: str
    """The first of several parts: the 82 of 82(3), the 12345 of 12345-6789."""

    @property
    def bare(self) -> str:
        return self.characters.removeprefix(self.label)


def read_code(text: str) -> tuple[Code, ...]:
    parts = words_of(text)
    label = _LABEL.match(fold(text))
    characters = "".join(parts)
    word = label[1] if label else ""
    head = parts[bool(word)] if len(parts) > bool(word) + 1 else ""
    if not characters:
        return ()
    return Code(characters, word, head), *(Code(other, "", "") for other in _other_spellings(text))


def _other_spellings(text: str) -> Iterator[str]:
    """An international phone number as it is dialled at home, and a web address without its scheme."""
    if text.startswith(("+", "00")) and is_phone(text):
        yield from (
            trunk + phone.number for phone in read_phone(text) if phone.country for trunk in ("", "0")
        )
    elif text.lower().startswith(("http", "www.")) and is_url(text):
        yield "".join(words_of("".join(read_url(text)[0])))


def compare_codes(a: Code, b: Code) -> float:
    if a.characters == b.characters:
        return 1.0
    if a.bare != b.bare:
        return 0.6 if a.bare == b.head or a.head == b.bare else 0.0
    short, long = sorted((a.label, b.label), key=len)
    # "pp" and "pages" are one label; "ab" and "ac" start different codes.
    return 0.95 if not short or (short[0] == long[0] and (len(long) > 3 or long.startswith(short))) else 0.0


def _first_digit(code: Code) -> str:
    return next(filter(str.isdigit, code.characters), "")


def _characters(code: Code) -> Iterator[str]:
    yield code.characters


def _with_and_without_label(code: Code) -> Iterator[str]:
    yield from (code.characters, code.bare)


EMAIL = Comparer(
    read_email, compare_emails, (Tier(_itself, _itself, 1.0), Tier(_untagged, _untagged, 0.9)), itemgetter(0)
)
YEAR = Comparer(read_year, compare_years, (Tier(_itself, _itself, 1.0),))
DATE = Comparer(
    read_date,
    compare_dates,
    (Tier(_day_key, _day_key, 1.0), Tier(_periods_around, _periods_of, 0.6)),
    lambda day: day.parts[0],
    conflict_of_dates,
)
NUMBER = Comparer(read_number, compare_numbers, (Tier(_itself, _itself, 1.0),))
CODE = Comparer(
    read_code,
    compare_codes,
    (Tier(_characters, _characters, 1.0), Tier(_with_and_without_label, _with_and_without_label, 0.9)),
    _first_digit,
)
