"""The one reader of numbers, for import, `init`, matching and merging: digits, numerals and words."""

import re
import unicodedata
from collections.abc import Callable
from decimal import Context, Decimal
from functools import lru_cache, partial

from reldc_neo4j.matching.languages import number_words
from reldc_neo4j.matching.normalize import fold

_SPACES = " \u00a0\u202f\u2009'’"
_IN_A_TEXT = re.compile(
    rf"[-−]?(?:\d+(?:[.,]\d+|[{_SPACES}]\d{{3}}(?!\d))*|(?<![\w.])\.\d+)(?:e[-+]?\d{{1,2}}(?!\d))?", re.ASCII
)
_FIRST_DIGITS = re.compile(r"-?\d+(?:[.,]\d+)?", re.ASCII)
_EXACT = Context(prec=60)
_ROMAN_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
ROMAN_NUMERALS = {"x" * (number // 10) + _ROMAN_UNITS[number % 10]: number for number in range(1, 40)}
_ANY_LANGUAGE = frozenset[str]()
_LONGEST_NUMBER = 18  # digits


def _notation(point: str, group: str) -> re.Pattern[str]:
    marks = re.escape(group + _SPACES)
    groups = r"\d{3}(?:(?P=mark)\d{3})*"
    if group == ",":  # a comma also groups by twos, as in India
        groups += r"|(?:\d\d,)+\d{3}"
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{marks}])(?:{groups})"
    return re.compile(
        rf"(?P<sign>[-+−]?)(?P<whole>{grouped}|\d+)?(?:\{point}(?P<fraction>\d+))?(?P<power>[eE][-+]?\d{{1,2}})?",
        re.ASCII,
    )


def _read_in(notation: re.Pattern[str], text: str) -> Decimal | None:
    match = notation.fullmatch(text)
    if not match or not (match["whole"] or match["fraction"]):
        return None
    whole = (match["whole"] or "0").replace(match["mark"] or " ", "")
    fraction = f".{match['fraction']}" if match["fraction"] else ""
    return Decimal(f"{match['sign'].replace('−', '-')}{whole}{fraction}{match['power'] or ''}")


# With a decimal point, and with a decimal comma. Each reads a text that is one number and nothing else.
NUMBER_NOTATIONS: list[Callable[[str], Decimal | None]] = [
    partial(_read_in, _notation(".", ",")),
    partial(_read_in, _notation(",", ".")),
]


def read_number(text: str) -> tuple[Decimal, ...]:
    """The readings of a text's first number. 1,200 has two, and that of a decimal point comes first."""
    match = _IN_A_TEXT.search(fold(text))
    if not match:
        return ()
    readings = _readings(match[0])
    # What fits no notation, such as the version 1.2.3, counts by its beginning.
    if not readings and (start := _FIRST_DIGITS.search(match[0])):
        readings = _readings(start[0])
    return readings


def _readings(text: str) -> tuple[Decimal, ...]:
    numbers = (notation(text) for notation in NUMBER_NOTATIONS)
    # Adding zero drops the sign of -0.
    return tuple(
        dict.fromkeys(_EXACT.add(number, 0).normalize(_EXACT) for number in numbers if number is not None)
    )


def is_number(word: str) -> bool:
    """Whether a folded word holds a digit, or is a Roman numeral of two letters or more."""
    return (not word.isalpha() and any(map(str.isdigit, word))) or (len(word) > 1 and word in ROMAN_NUMERALS)


@lru_cache(maxsize=1 << 16)
def numeral_of(word: str) -> tuple[int, frozenset[str]] | None:
    """The number that a folded word may be, and in which languages; in none for digits and numerals.

    Lima is five in Indonesian, so a word counts as a number only beside a word that it is compared with.
    """
    if word.isdecimal() and len(word) <= _LONGEST_NUMBER:
        return int(word), _ANY_LANGUAGE
    if word in ROMAN_NUMERALS:
        return ROMAN_NUMERALS[word], _ANY_LANGUAGE
    if len(word) == 1 and unicodedata.numeric(word, 0.5).is_integer():
        return int(unicodedata.numeric(word)), _ANY_LANGUAGE
    return number_words().get(word)


def compare_numerals(a: str, b: str) -> bool | None:
    """Whether two words are the same number; None unless both are numbers of one language."""
    first = numeral_of(a)
    second = numeral_of(b)
    if first is None or second is None or (first[1] and second[1] and first[1].isdisjoint(second[1])):
        return None
    return first[0] == second[0]
