"""Comparing and blocking emails, years, dates, numbers and codes."""

import re
from collections.abc import Iterator
from decimal import Context, Decimal
from operator import itemgetter
from typing import Any, NamedTuple

from reldc_neo4j.matching.comparer import Comparer, Tier
from reldc_neo4j.matching.contacts import is_phone, is_url, read_phone, read_url
from reldc_neo4j.matching.normalize import fold, words_of

_ADDRESS = re.compile(r"(?<![^\s<>:,;()\"])([^\s<>:,;()\"@]+)@([^\s<>:,;()\"@]+)")
_YEAR = re.compile(r"(?<!\d)[12]\d{3}(?!\d)")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?(?!\d)|(\d\d)(\d\d)$)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})")
_DAY = re.compile(r"(?<![\d:])\d\d?(?![\d:])")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_LABEL = re.compile(r"\W*([a-z]+)(?:[.:#]\s*|\s+)[+(#]?\d")
_THOUSANDS = re.compile(r"(?<=\d)[, '](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"-?(?:\d+(?:\.\d+)?|(?<![\w.])\.\d+)(?:e[-+]?\d{1,3}(?!\d))?")


def _itself(form: Any) -> Iterator[str]:
    yield str(form)


class Email(NamedTuple):
    mailbox: str
    domain: str
    tag: str


def read_email(text: str) -> tuple[Email, ...]:
    lower = text.casefold()
    found = _ADDRESS.findall(lower) or [(lower, "")]
    return tuple(
        Email(local.partition("+")[0], host.rstrip("."), local.partition("+")[2]) for local, host in found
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
    return tuple(map(int, _YEAR.findall(text)[:1])) or tuple(date[0] for date in read_date(text)[:1])


def compare_years(a: int, b: int) -> float:
    return {0: 1.0, 1: 0.5}.get(abs(a - b), 0.0)


def read_date(text: str) -> tuple[tuple[int, ...], ...]:
    """Year, month and day, as far as they are given. 03/04/2020 has two readings."""
    readings: list[tuple[int, ...]] = []
    if match := _YEAR_FIRST.match(text):
        readings = [tuple(int(part) for part in match.groups() if part)]
    elif match := _YEAR_LAST.match(text):
        first, second, year = map(int, match.groups())
        readings = [(year, second, first), (year, first, second)]
    elif match := _YEAR.search(text):
        months = [_MONTHS.index(word[:3]) + 1 for word in words_of(text) if word[:3] in _MONTHS]
        days = _DAY.findall(text) if months else []
        readings = [(int(match[0]), *months[:1], *map(int, days[:1]))]
    limits = (9999, 12, 31)
    valid = (
        date for date in readings if all(1 <= part <= top for part, top in zip(date, limits, strict=False))
    )
    return tuple(dict.fromkeys(valid))


def compare_dates(a: tuple[int, ...], b: tuple[int, ...]) -> float:
    if a == b:
        return 1.0
    known = min(len(a), len(b))
    if a[:known] == b[:known]:
        return 0.6 + 0.1 * known
    return 0.5 if known == 3 and a == (b[0], b[2], b[1]) else 0.0


def _periods_around(date: tuple[int, ...]) -> Iterator[str]:
    yield from (str(date[:known]) for known in range(1, len(date) + 1))
    yield f"within {date}"


def _periods_of(date: tuple[int, ...]) -> Iterator[str]:
    yield str(date)
    yield from (f"within {date[:known]}" for known in range(1, len(date)))


def read_number(text: str) -> tuple[Decimal, ...]:
    match = _NUMBER.search(_THOUSANDS.sub("", fold(text)).replace(",", ".").replace("−", "-"))
    # Adding zero drops the sign of -0.
    exact = Context(prec=60)
    return (exact.add(Decimal(match[0]), 0).normalize(exact),) if match else ()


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
    parts, label = words_of(text), _LABEL.match(fold(text))
    characters, word = "".join(parts), label[1] if label else ""
    head = parts[bool(word)] if len(parts) > bool(word) + 1 else ""
    if not characters:
        return ()
    return Code(characters, word, head), *(Code(other, "", "") for other in _other_spellings(text))


def _other_spellings(text: str) -> Iterator[str]:
    """An international phone number as it is dialled at home, and a web address without its scheme."""
    if text.startswith(("+", "00")) and is_phone(text):
        yield from (trunk + one.number for one in read_phone(text) if one.country for trunk in ("", "0"))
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
    (Tier(_itself, _itself, 1.0), Tier(_periods_around, _periods_of, 0.6)),
    itemgetter(0),
)
NUMBER = Comparer(read_number, compare_numbers, (Tier(_itself, _itself, 1.0),))
CODE = Comparer(
    read_code,
    compare_codes,
    (Tier(_characters, _characters, 1.0), Tier(_with_and_without_label, _with_and_without_label, 0.9)),
    _first_digit,
)
