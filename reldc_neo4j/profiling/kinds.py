"""Which kind of value a property holds."""

import re
from collections.abc import Callable, Sequence

from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.normalize import words_of
from reldc_neo4j.matching.person_name import is_initial
from reldc_neo4j.matching.phrase import read_organization
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.hints import hints_at

_EMAIL = re.compile(r"[^\s@]@[^\s@]+\.\w")
_YEAR = re.compile(r"\W*(1[5-9]|20)\d\d[a-z]?\W*")
_DATE = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?(?:[T ].*)?|\d\d?[-/.]\d\d?[-/.]\d{4}")
_DECIMAL = re.compile(r"\W?\d+[.,]\d+(?:e-?\d+)?")
_LOOKED_AT = 500


def guess_kind(name: str, texts: Sequence[str], numeric: bool, owner: str = "") -> Kind:
    """`owner` is the label, for a property that names its node."""
    texts = texts[:_LOOKED_AT]

    def share(test: Callable[[str], object]) -> float:
        return sum(bool(test(text)) for text in texts) / len(texts)

    if share(_YEAR.fullmatch) >= (0.5 if hints_at(name, hints.YEAR) else 0.9) and not hints_at(
        name, hints.CODE
    ):
        return "year"
    if numeric:
        return "code" if hints_at(name, hints.CODE) else "number"
    if share(lambda text: len(text) < 120 and _EMAIL.search(text)) >= 0.6:
        return "email"
    if share(_DATE.fullmatch) >= 0.6:
        return "date"
    if share(_DECIMAL.fullmatch) >= 0.8 and not hints_at(name, hints.CODE):
        return "number"
    if share(_is_code) >= 0.7:
        return "code"

    def said(vocabulary: frozenset[str]) -> bool:
        return hints_at(name, vocabulary) or hints_at(owner, vocabulary)

    if share(_has_legal_form) >= 0.2:
        return "organization"
    if share(_could_be_a_person) >= 0.7:
        if said(hints.PERSON) and not said(hints.ORGANIZATION):
            return "person"
        if not said(hints.ORGANIZATION) and share(_shows_a_person) >= 0.1:
            return "person"
    return "organization" if said(hints.ORGANIZATION) else "text"


def _is_code(text: str) -> bool:
    """One run of characters with a digit in it, an address, or more digits than letters."""
    digits, letters = sum(map(str.isdigit, text)), sum(map(str.isalpha, text))
    return "://" in text or (digits > 0 and (" " not in text or digits >= letters))


def _has_legal_form(text: str) -> bool:
    return any(phrase.legal_form for phrase in read_organization(text))


def _could_be_a_person(text: str) -> bool:
    return len(words_of(text)) <= 5 and not any(map(str.isdigit, text))


def _shows_a_person(text: str) -> bool:
    words = words_of(text)
    if len(words) < 2:
        return False
    given = words[-1] if "," in text else words[0]
    return given in hints.GIVEN_NAMES or (is_initial(given) and ("." in text or "," in text))
