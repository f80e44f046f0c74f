"""The similarity of two raw property values."""

from functools import lru_cache
from typing import Any

from reldc_neo4j.matching.address import ADDRESS
from reldc_neo4j.matching.comparer import Comparer
from reldc_neo4j.matching.contacts import PHONE, URL
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.matching.person import PERSON
from reldc_neo4j.matching.phrase import ORGANIZATION, TEXT
from reldc_neo4j.matching.position import POSITION, position_text
from reldc_neo4j.matching.scalars import CODE, DATE, EMAIL, NUMBER, YEAR
from reldc_neo4j.matching.vectors import compare_vectors

# Every kind that is read from text.
COMPARERS: dict[Kind, Comparer[Any]] = {
    "person": PERSON,
    "organization": ORGANIZATION,
    "text": TEXT,
    "email": EMAIL,
    "year": YEAR,
    "date": DATE,
    "number": NUMBER,
    "code": CODE,
    "phone": PHONE,
    "url": URL,
    "address": ADDRESS,
    "position": POSITION,
}


@lru_cache(maxsize=1 << 16)
def _read(kind: Kind, text: str) -> tuple[Any, ...]:
    return COMPARERS[kind].read(text)


def forms_of(kind: Kind, value: object) -> tuple[Any, ...]:
    """The hashable normal forms of a raw value; none if it is missing."""
    texts = texts_of(position_text(value) if kind == "position" else value)
    return tuple(form for text in texts for form in _read(kind, text))


def similarity(kind: Kind, a: object, b: object) -> float | None:
    """From 0 to 1 (equal), or None if either value is missing. Of lists, the closest items count."""
    if kind == "embedding":
        return compare_vectors(a, b)
    these = forms_of(kind, a)
    those = forms_of(kind, b)
    return COMPARERS[kind].best(these, those) if these and those else None
