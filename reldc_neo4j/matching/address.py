"""Comparing and blocking street addresses."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from reldc_neo4j.matching.comparer import Comparer, Tier
from reldc_neo4j.matching.normalize import fold
from reldc_neo4j.matching.phrase import NEAR, Phrase, compare_phrases, plain_words
from reldc_neo4j.matching.romanization import romanize


def _by_spelling(entries: str) -> dict[str, str]:
    """Each entry is a word and then its other spellings."""
    return {spelling: words[0] for words in map(str.split, entries.split(";")) for spelling in words}


_STREET_TYPES = _by_spelling(
    """street st str stre strasse straat strada; avenue ave av avenida avda; road rd; lane ln; drive dr;
    court ct; boulevard blvd bd bvd bulvar bulvari blv bul bulevardul;
    place pl platz plaza piazza plac praca ploshchad; square sq; terrace ter terr; highway hwy;
    parkway pkwy; crescent cres; close; way weg; circle cir; rue; calle; via; rua r; travessa trav tv;
    rodovia rod; alameda al aleja aleje; carrera cra; allee; gasse; chemin;
    ulica ul ulitsa ulice vul vulitsya vulytsya; prospekt pr prosp; pereulok per; shosse sh;
    naberezhnaya nab; osiedle os; namesti nam; utca u; korut krt; odos od; leoforos leof;
    caddesi cadde cad cd; sokak sokagi sok sk; mahallesi mahalle mah mh; jalan jl jln; gang gg;
    lorong lrg; duong; thanon; marg; شارع ش; خيابان خ"""
)
_SIDES = _by_spelling(
    """north n nord norte; south s sud sur; east e ost est este; west w ouest oeste ovest;
    northeast ne; northwest nw; southeast se; southwest sw"""
)
_UNITS = _by_spelling(
    """unit apt apartment appt app suite ste flat room rm whg wohnung apto kv kvartira lok daire;
    floor fl etage piso kat andar lantai lt"""
)
_JOINED_TYPE = re.compile(r"(?<=[^\W\d_]{3})(stra(?:ss|ß)e|str|straat|weg|platz|gasse|allee)\b", re.I)
# What only says that the house number follows or has ended.
_NUMBER_SIGN = re.compile(r"\b(?:no|nr|nomor|dom|d)\b[.:]* ?(?=\d)|(?<=\d)(?:丁目|番地|番|号|號|번지)", re.I)
_TWO_SIDES = re.compile(r"\b(north|south)[ -](east|west)\b", re.I)
_NUMBER_AND_LETTER = re.compile(r"(?<=\d)[ -](?=[a-df-hA-DF-H]\b)")
_LEFT_OUT = 0.75  # a unit or a side that only one address names may make it another
_DETAIL_LEFT_OUT = 0.95


class StreetAddress(NamedTuple):
    numbers: tuple[str, ...]  # in their order, without those of the unit
    words: tuple[str, ...]
    sides: tuple[str, ...]
    unit: tuple[str, ...]
    street_types: tuple[str, ...]

    @property
    def qualifiers(self) -> tuple[str, ...]:
        return self.street_types


def read_address(text: str) -> tuple[StreetAddress, ...]:
    text = _NUMBER_SIGN.sub(" ", fold(romanize(text))).replace("pr-t", "pr")
    text = _TWO_SIDES.sub(r"\1\2", _JOINED_TYPE.sub(r" \1", text.replace("#", " unit ")))
    parts: tuple[list[str], ...] = ([], [], [], [], [])
    numbers, words, sides, unit, street_types = parts
    written = plain_words(_NUMBER_AND_LETTER.sub("", text))
    marker = ""
    for word, following in zip(written, (*written[1:], ""), strict=False):
        if word in _UNITS and (following in _UNITS or len(following) == 1 or following[:1].isdigit()):
            marker = _UNITS[word]
        elif marker:
            unit.append(marker + word)
            marker = ""
        elif word in _SIDES:
            sides.append(_SIDES[word])
        elif word in _STREET_TYPES or word == "saint":
            street_types.append(_STREET_TYPES.get(word, "street"))
        else:
            (words if word.isalpha() else numbers).append(word)
    return (StreetAddress(*map(tuple, parts)),) if any(parts) else ()


def is_address(text: str) -> bool:
    """It has a number, and a word such as Road."""
    return len(text) < 150 and any(address.numbers and address.street_types for address in read_address(text))


def compare_addresses(a: StreetAddress, b: StreetAddress) -> float:
    if a == b:
        return 1.0
    score = (
        _fit(a.numbers, b.numbers, 0.8) * _fit(a.unit, b.unit, _LEFT_OUT) * _fit(a.sides, b.sides, _LEFT_OUT)
    )
    score *= _fit(a.street_types, b.street_types, _DETAIL_LEFT_OUT)
    if not score or a.words == b.words:
        return score
    street = compare_phrases(Phrase(a.words), Phrase(b.words)) if a.words and b.words else 0.0
    # One of the two may go on with its town.
    return score * max(street, 0.8 * bool(a.words and b.words and _fit(a.words, b.words, 1)))


def _fit(these: tuple[str, ...], those: tuple[str, ...], left_out: float) -> float:
    """1 if they are equal, `left_out` if one only lacks some parts, and else 0."""
    fewer, more = sorted((these, those), key=len)
    remaining = iter(more)
    return 1.0 if these == those else left_out * all(part in remaining for part in fewer)


def _whole(address: StreetAddress) -> Iterator[str]:
    yield " ".join((*address.numbers, *address.words, *address.sides, *address.unit))


def _parts(address: StreetAddress) -> Iterator[str]:
    yield from (*address.words, *address.numbers)


ADDRESS = Comparer(
    read_address,
    compare_addresses,
    (Tier(_whole, _whole, _DETAIL_LEFT_OUT), Tier(_parts, _parts, NEAR, shortlist=True)),
)
