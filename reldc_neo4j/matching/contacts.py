"""Comparing and blocking telephone numbers and web addresses."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import urlsplit

from reldc_neo4j.matching.comparer import Comparer, Tier

_PHONE = re.compile(
    r"(?:[^\W\d_]{1,9}[.:]*\s*)?(\(?\+?[\d(][\d\s()./\-‐–]{4,24}\d)(?:[\s,;]*(?:x|ext\.?|#)\s*(\d{1,6}))?",
    re.I,
)
_TRUNK_IN_BRACKETS = re.compile(r"\(0\)")
_SUBSCRIBER_DIGITS = 6
_HOST = re.compile(r"(?:www\d?\.)?((?:[\w-]+\.)+[^\W\d_]{2,})\.?")
_USUAL_PORTS = (None, 80, 443)
_INDEX_PAGE = re.compile(r"/(?:index|default)\.\w+$")


class Phone(NamedTuple):
    number: str  # without the prefix of a country or of a national call
    country: int  # 0 if it is not written
    extension: str


def read_phone(text: str) -> tuple[Phone, ...]:
    """A text may list several numbers."""
    return tuple(dict.fromkeys(filter(None, map(_read_number, _PHONE.finditer(text)))))


def is_phone(text: str) -> bool:
    match = _PHONE.fullmatch(text)
    return match is not None and 7 <= sum(map(str.isdigit, match[1])) <= 17


def _read_number(match: re.Match[str]) -> Phone | None:
    digits = "".join(str(int(c)) for c in _TRUNK_IN_BRACKETS.sub("", match[1]) if c.isdecimal())
    if not digits:
        return None
    extension = match[2] or ""
    if "+" in match[1] or (digits.startswith("00") and len(digits) > 10):
        import phonenumbers

        with suppress(phonenumbers.NumberParseException):
            parsed = phonenumbers.parse(f"+{digits.lstrip('0')}")
            return Phone(str(parsed.national_number), parsed.country_code or 0, extension)
    return Phone(digits.lstrip("0") or digits, 0, extension)


def compare_phones(a: Phone, b: Phone) -> float:
    short, long = sorted((a.number, b.number), key=len)
    if (a.country and b.country and a.country != b.country) or not long.endswith(short):
        return 0.0
    if short != long and len(short) < _SUBSCRIBER_DIGITS:
        return 0.0
    # What stands in front of a whole number is a prefix. In front of a shorter one it is an area code.
    score = 1.0 if short == long else 0.95 if len(short) >= 9 else 0.8
    if a.extension == b.extension:
        return score
    return score * (0.4 if a.extension and b.extension else 0.8)


def _subscriber(phone: Phone) -> str:
    return phone.number[-_SUBSCRIBER_DIGITS:]


def _subscriber_keys(phone: Phone) -> Iterator[str]:
    yield _subscriber(phone)


class Url(NamedTuple):
    host: str
    page: str


def read_url(text: str) -> tuple[Url, ...]:
    """What is no address is compared as it is written."""
    return (_parse_url(text) or Url(text.casefold(), ""),)


def is_url(text: str) -> bool:
    return _parse_url(text) is not None


def _parse_url(text: str) -> Url | None:
    if len(text.split()) != 1:
        return None
    try:
        parts = urlsplit(text if "://" in text else f"//{text}")
        port = "" if parts.port in _USUAL_PORTS else f":{parts.port}"
    except ValueError:
        return None
    host = _HOST.fullmatch(parts.hostname or "")
    if host is None or parts.username is not None:
        return None
    query = "&".join(part for part in parts.query.split("&") if not part.startswith("utm_"))
    page = f"{parts.path}?{query}" if query else parts.path
    return Url(host[1].casefold(), port + _INDEX_PAGE.sub("", page).rstrip("/"))


def compare_urls(a: Url, b: Url) -> float:
    if a.host != b.host:
        is_within = a.host.endswith(f".{b.host}") or b.host.endswith(f".{a.host}")
        return 0.6 * (is_within and a.page == b.page)
    if a.page == b.page:
        return 1.0
    if a.page.casefold() == b.page.casefold():
        return 0.9
    # Many entities have a page on one site.
    return 0.0 if a.page and b.page else 0.6


def _domain(url: Url) -> str:
    return ".".join(url.host.split(".")[-2:])


def _page_keys(url: Url) -> Iterator[str]:
    yield (url.host + url.page).casefold()


PHONE = Comparer(
    read_phone,
    compare_phones,
    tuple(Tier(_subscriber_keys, _subscriber_keys, f) for f in (0.95, 0.6)),
    _subscriber,
)
URL = Comparer(read_url, compare_urls, (Tier(_page_keys, _page_keys, 0.9),), _domain)
