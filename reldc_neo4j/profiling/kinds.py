"""Which kind of value a property holds."""

import re
from collections.abc import Callable, Sequence

from reldc_neo4j.matching.dates import is_full_date
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.nicknames import known_given_names
from reldc_neo4j.matching.normalize import words_of
from reldc_neo4j.matching.person_name import is_initial, read_person
from reldc_neo4j.matching.specific_kinds import has_legal_form, specific_kind
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.hints import hints_at

_EMAIL = re.compile(r"[^\s@]@[^\s@]+\.\w")
_YEAR = re.compile(r"\W*(1[5-9]|20)\d\d[a-z]?\W*")
_DECIMAL = re.compile(r"\W?\d+[.,]\d+(?:e-?\d+)?")
_AMOUNT = re.compile(r"\D{0,4}\d[\d.,' ]*\D{0,5}")
_CURRENCY = re.compile(r"[$€£¥₹₽₩]|\b(?:USD|EUR|GBP|CHF|kr|zł)\b")
_COORDINATES = re.compile(r"-?\d{1,2}\.\d{3,}, ?-?\d{1,3}\.\d{3,}|x=.*, y=.*|(?i:point) ?\(.*\)")
_LOOKED_AT = 300  # texts
_FIRST_LOOK = 40  # a test that fails for this many is not tried on the rest


def guess_kind(
    name: str, texts: Sequence[str], numeric: bool, owner: str = "", personal: bool = False
) -> Kind:
    """`owner` is the label, for the property that names its node. It is `personal` if it has a birth date."""
    texts = texts[:_LOOKED_AT]

    def share(test: Callable[[str], object]) -> float:
        # Most tests fail for every text, which the first few show.
        if not any(map(test, texts[:_FIRST_LOOK])):
            return 0.0
        return sum(bool(test(text)) for text in texts) / len(texts)

    is_code = hints_at(name, hints.CODE)
    if share(_YEAR.fullmatch) >= (0.5 if hints_at(name, hints.YEAR) else 0.9) and not is_code:
        return "number" if hints_at(name, hints.AMOUNT) else "year"
    if numeric:
        return "code" if is_code else "number"
    if share(lambda text: len(text) < 120 and _EMAIL.search(text)) >= 0.6:
        return "email"
    if share(is_full_date) >= 0.6:
        return "date"
    if share(_COORDINATES.fullmatch) >= 0.8:
        return "position"
    is_amount = share(_AMOUNT.fullmatch) >= 0.8 and (
        hints_at(name, hints.AMOUNT) or share(_CURRENCY.search) >= 0.3
    )
    if (is_amount or share(_DECIMAL.fullmatch) >= 0.8) and not is_code:
        return "number"
    is_coded = share(_is_code) >= 0.7 or (
        is_code and share(lambda text: len(text) < 12 and not text.isalpha()) >= 0.7
    )
    kind = specific_kind(name, "code" if is_coded else "text", texts)
    if kind != "text":
        return kind

    def said(vocabulary: frozenset[str]) -> bool:
        return hints_at(name, vocabulary) or hints_at(owner, vocabulary)

    if said(hints.ORGANIZATION):
        return "organization"
    # A label for everything has people among its nodes, too.
    times = 2 if said(hints.EXTRACTED) else 1
    is_shown = share(_shows_a_person) >= 0.1 * times**2 or share(_starts_with_a_given_name) >= 0.4 * times
    return (
        "person"
        if share(_could_be_a_person) >= 0.7 and (said(hints.PERSON) or personal or is_shown)
        else "text"
    )


def _is_code(text: str) -> bool:
    """A digit in every word, an address, or more digits than letters."""
    digits = sum(map(str.isdigit, text))
    letters = sum(map(str.isalpha, text))
    is_mixed = all(any(map(str.isdigit, word)) for word in text.split())
    return "://" in text or (digits > 0 and (is_mixed or digits >= letters))


def _could_be_a_person(text: str) -> bool:
    return len(words_of(text)) <= 5 and not any(map(str.isdigit, text)) and not has_legal_form(text)


def _shows_a_person(text: str) -> bool:
    """By a title, an initial, or one of the commonest given names."""
    given = [name.given[0] for name in read_person(text)[:1] if name.given]
    is_abbreviated = any(map(is_initial, given)) and ("." in text or "," in text)
    return (
        is_abbreviated
        or not hints.GIVEN_NAMES.isdisjoint(given)
        or any(name.sex for name in read_person(text))
    )


def _starts_with_a_given_name(text: str) -> bool:
    return any(name.given and name.given[0] in known_given_names() for name in read_person(text))
