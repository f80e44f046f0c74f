"""The words of many languages for months, numbers and units, read from Unicode's CLDR on first use."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

from reldc_neo4j.matching.normalize import fold, is_latin, words_of
from reldc_neo4j.matching.romanization import romanize

# The most widely written first. Where two disagree on a unit's symbol, the earlier one holds.
LANGUAGES = """en de fr es it pt nl ru zh ja ko ar fa tr pl id uk el cs sv da nb fi hu ro he hi vi th bg
sk""".split()
_SHORTEST_UNIT = 4  # letters
_SPELLED_NUMBERS = (*range(1, 32), *range(40, 101, 10))


def spelling(text: str) -> str:
    """The form in which these tables are searched."""
    return "".join(words_of(romanize(text)))


@cache
def month_numbers(language_count: int = len(LANGUAGES)) -> dict[str, int]:
    """By name or abbreviation. A name that means another month in another language is left out."""
    from babel import Locale

    meanings = defaultdict[str, set[int]](set)
    for language in LANGUAGES[:language_count]:
        for context in Locale(language).months.values():
            for number, name in (*context["wide"].items(), *context["abbreviated"].items()):
                meanings[spelling(name)].add(number)
    return {name: min(numbers) for name, numbers in meanings.items() if len(numbers) == 1}


@cache
def number_words() -> dict[str, tuple[int, frozenset[str]]]:
    """For each cardinal and ordinal in all its inflections: its value, and the languages that have it."""
    values: dict[str, int] = {}
    languages = defaultdict[str, set[str]](set)
    for language in LANGUAGES:
        for word, number in _spelled_numbers(language):
            if values.setdefault(word, number) == number:
                languages[word].add(language)
    return {word: (number, frozenset(languages[word])) for word, number in values.items()}


def _spelled_numbers(language: str) -> Iterator[tuple[str, int]]:
    from unicode_rbnf import FormatPurpose, RbnfEngine

    engine = RbnfEngine.for_language(language)
    for purpose in (FormatPurpose.CARDINAL, FormatPurpose.ORDINAL):
        # Some languages have no rules for ordinals.
        with suppress(ValueError):
            for number in _SPELLED_NUMBERS:
                for text in set(engine.format_number(number, purpose).text_by_ruleset.values()):
                    if (word := spelling(text)).isalpha():
                        yield word, number


def unit_spellings(units: Iterable[str]) -> dict[str, str]:
    """The CLDR name of the unit that each folded symbol or word stands for."""
    from babel import Locale

    spellings: dict[str, str] = {}
    for language in LANGUAGES:
        patterns = Locale(language)._data["unit_patterns"]
        for unit in units:
            for width in ("short", "long"):
                for count, pattern in patterns.get(unit, {}).get(width, {}).items():
                    text = pattern.removeprefix("{0}").strip().rstrip(".")
                    # The short Latin symbols of other languages are English words, as the French "To".
                    is_clear = language == "en" or len(text) >= _SHORTEST_UNIT or not is_latin(text)
                    if count != "per" and is_clear:
                        spellings.setdefault(fold(romanize(text)), unit)
    return spellings
