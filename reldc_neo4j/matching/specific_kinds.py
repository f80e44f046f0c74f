"""Recognises phone numbers, web and street addresses and companies under the general kinds."""

import re
from collections.abc import Callable, Sequence

from reldc_neo4j.matching.address import is_address
from reldc_neo4j.matching.contacts import is_phone, is_url
from reldc_neo4j.matching.dates import read_dates
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.normalize import identifier_words, texts_of
from reldc_neo4j.matching.phrase import read_organization

_LOOKED_AT = 200
_PHONE_NAMES = frozenset(
    {"phone", "tel", "telephone", "telefon", "telefono", "mobile", "fax", "cell", "handy"}
)
_ADDRESS_NAMES = frozenset(
    {
        "address",
        "addr",
        "street",
        "adresse",
        "adres",
        "anschrift",
        "strasse",
        "direccion",
        "indirizzo",
        "endereco",
    }
)
# Other codes have dashes too, but seldom a plus, brackets, or this grouping.
_DIALLED = re.compile(r"^\W?(?:\+|\(\d|0\d+[ /-]\d)|^\d{3}[-. ]\d{3}[-. ]\d{4}$")
_ON_THE_WEB = re.compile(r"://|^www\.|\.(?:com|org|net)\b", re.I)


def sample_texts(column: Sequence[object]) -> list[str]:
    filled = [value for value in column if value is not None]
    return [text for value in filled[:: len(filled) // _LOOKED_AT + 1] for text in texts_of(value)[:3]]


def specific_kind(name: str, kind: Kind, texts: Sequence[str]) -> Kind:
    """The kind of a property's values, where the configuration only calls them `code` or `text`."""
    if kind not in ("code", "text") or not texts:
        return kind

    def share(test: Callable[[str], object]) -> float:
        return sum(bool(test(text[:200])) for text in texts) / len(texts)

    words = identifier_words(name)
    is_dialled = not _PHONE_NAMES.isdisjoint(words) or share(_DIALLED.search) >= 0.15
    if is_dialled and share(lambda text: is_phone(text) and not _is_date(text)) >= 0.6:
        return "phone"
    if share(is_url) >= 0.6 and share(_ON_THE_WEB.search) >= 0.1:
        return "url"
    is_numbered = share(lambda text: " " in text and any(map(str.isdigit, text))) >= 0.5
    if is_numbered and (not _ADDRESS_NAMES.isdisjoint(words) or share(is_address) >= 0.5):
        return "address"
    return "organization" if kind == "text" and share(has_legal_form) >= 0.2 else kind


def _is_date(text: str) -> bool:
    return sum(map(str.isdigit, text)) <= 8 and any(len(date.parts) == 3 for date in read_dates(text))


def has_legal_form(text: str) -> bool:
    return any(phrase.legal_form for phrase in read_organization(text))
