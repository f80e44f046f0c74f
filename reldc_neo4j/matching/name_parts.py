"""Recognises a person's name that is split over properties, and joins it."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.nicknames import known_given_names
from reldc_neo4j.matching.normalize import identifier_words, texts_of, words_of
from reldc_neo4j.matching.romanization import romanize

Part = Literal["given", "middle", "family"]

# A property's name, in one word, without "name" and without the name of its owner in front.
_PROPERTY_NAMES: dict[Part, str] = {
    "given": """first given fore christian f vor prenom voornaam fornamn fornavn etunimi imie imya jmeno
        名 이름""",
    "middle": "middle middleinitial second m mi patronymic otchestvo zweitervor tussenvoegsel",
    "family": """last family sur l nach familien nomdefamille apellido apellidos cognome sobrenome apelido
        achternaam efternamn etternavn sukunimi nazwisko prijmeni familiya soyad soyadi 姓 성""",
}
_PARTS = {word: part for part, words in _PROPERTY_NAMES.items() for word in words.split()}
# These mean a whole name, or else the part that is missing beside another.
_JUST_NAME = frozenset({"name", "nom", "nombre", "nome", "naam", "navn", "namn", "ad", "adi"})


class NameParts(NamedTuple):
    """The properties that hold them."""

    given: str
    middle: str | None
    family: str


def part_named_by(name: str) -> Part | None:
    words = identifier_words(romanize(name))
    for start in (0, 1):
        spelled = "".join(words[start:])
        if part := _PARTS.get(spelled.removesuffix("names").removesuffix("name")):
            # "f" and "last" alone say too little after another word: `login_last`.
            return part if not start or "name" in spelled or len(spelled) > 6 else None
    return None


def find_name_parts(kinds: Mapping[str, Kind], texts: Mapping[str, Sequence[str]]) -> NameParts | None:
    """By the properties' names, or else among those of the kind `person` that hold single words."""
    possible = [name for name, kind in kinds.items() if kind in ("person", "text") and texts[name]]
    by_part = {part: name for name in reversed(possible) if (part := part_named_by(name))}
    single = [name for name in possible if name not in by_part.values() and _are_single_words(texts[name])]
    others = [name for name in single if "".join(identifier_words(name)) in _JUST_NAME and by_part]
    others += [name for name in single if kinds[name] == "person" and name not in others]
    others.sort(key=lambda name: -given_name_share(texts[name]))
    if "given" not in by_part and others:
        by_part["given"] = others.pop(0)
    if "family" not in by_part and others:
        by_part["family"] = others.pop()
    if "given" not in by_part or "family" not in by_part:
        return None
    return NameParts(by_part["given"], by_part.get("middle") or next(iter(others), None), by_part["family"])


def given_name_share(texts: Sequence[str]) -> float:
    known = known_given_names()
    return sum(not known.isdisjoint(words_of(text)[:1]) for text in texts) / max(len(texts), 1)


def _are_single_words(texts: Sequence[str]) -> bool:
    return sum(" " not in text for text in texts) >= 0.7 * len(texts)


def whole_name(given: object, middle: object, family: object) -> str | None:
    first, second, last = ("".join(texts_of(part)[:1]) for part in (given, middle, family))
    front = f"{first} {second}".strip()
    # The comma tells where a family name of several words starts.
    return (f"{last}, {front}" if front and " " in last else f"{front} {last}".strip()) or None
