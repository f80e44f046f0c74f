"""Of values that nothing else decides between, the best-formed or fuller one."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from rapidfuzz.distance import OSA, LCSseq

from reldc_neo4j.applying.keeping.traits import PropertyTraits, UsualSpelling
from reldc_neo4j.applying.values import Properties, is_unreadable
from reldc_neo4j.matching.contacts import is_phone, is_url
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.normalize import texts_of, words_of
from reldc_neo4j.matching.scalars import read_date, read_email

_IS_VALID: dict[Kind, Callable[[str], bool]] = {
    "email": lambda text: " " not in text.strip() and "." in read_email(text)[0].domain,
    "phone": lambda text: is_phone(text.strip()),
    "url": lambda text: is_url(text.strip()),
    "date": lambda text: bool(read_date(text)),
}
# A replacement character, or UTF-8 that was read as Latin-1.
_GARBLED = re.compile("\ufffd|[ÂÃ][\x80-\xbf]|â€")
_SHORTEST_DESCRIPTION = 40  # characters
_CLEARLY_LONGER = 1.25
_MORE_THAN_A_SLIP = 2  # letters
_SHORTEST_WORD_WITH_A_SLIP = 4


def is_blank(value: object) -> bool:
    """Empty, or a word such as "unknown"."""
    return isinstance(value, str | list) and not is_unreadable(value) and not texts_of(value)


def best_formed(
    name: str, positions: Sequence[int], members: Sequence[Properties], traits: PropertyTraits
) -> int:
    """The position of the member whose value it is.

    Between two unrelated values it stays with the first, so that the parts of an address stay together.
    """
    best = positions[0]
    for position in positions[1:]:
        if _is_better(name, members[position], members[best], traits):
            best = position
    return best


def _is_better(name: str, record: Properties, rival_record: Properties, traits: PropertyTraits) -> bool:
    value: Any = record[name]
    rival: Any = rival_record[name]
    if isinstance(value, list) and isinstance(rival, list):
        return len(value) > len(rival)
    if not isinstance(value, str) or not isinstance(rival, str) or value == rival:
        return False
    value_kind = traits.kinds.get(name)
    if _faults(value, value_kind) != _faults(rival, value_kind):
        return _faults(value, value_kind) < _faults(rival, value_kind)
    shorter, longer = sorted((len(value), len(rival)))
    if longer >= max(_SHORTEST_DESCRIPTION, _CLEARLY_LONGER * shorter):
        return len(value) > len(rival)

    words = words_of(value)
    rival_words = words_of(rival)
    is_name = name == traits.name or value_kind in ("person", "organization")
    if not (is_name or _spells_out(words, rival_words) or _spells_out(rival_words, words)):
        return False
    extra_letters = sum(map(len, words)) - sum(map(len, rival_words))
    if abs(extra_letters) >= _MORE_THAN_A_SLIP or (extra_letters and len(words) != len(rival_words)):
        return extra_letters > 0
    if sorted(words) == sorted(rival_words):
        return _typography(value, value_kind) > _typography(rival, value_kind)
    return _is_better_spelled(name, record, rival_record, traits.spellings.get(name, UsualSpelling()))


def _faults(text: str, value_kind: Kind | None) -> int:
    is_invalid = value_kind in _IS_VALID and not _IS_VALID[value_kind](text)
    return is_invalid + bool(_GARBLED.search(text))


def _spells_out(words: Sequence[str], shorter_words: Sequence[str]) -> bool:
    """Whether each of the shorter text's words is among the others, abbreviated or with a slip at most."""
    if "".join(shorter_words) in "".join(words) and not "".join(words).isdecimal():
        return True
    return all(any(_stands_for(short, word) for word in words) for short in shorter_words)


def _stands_for(short: str, word: str) -> bool:
    if not short.isalpha():
        return short == word
    is_abbreviation = short[0] == word[0] and LCSseq.similarity(short, word) == len(short)
    return is_abbreviation or (len(short) >= _SHORTEST_WORD_WITH_A_SLIP and OSA.distance(short, word) <= 1)


def _typography(text: str, value_kind: Kind | None) -> tuple[int, ...]:
    """Higher for the better of two ways to write the same words."""
    is_address = value_kind in ("email", "url") or "@" in text
    has_usual_case = text.islower() if is_address else not (text.islower() or text.isupper())
    accents = sum(letter.isalpha() and not letter.isascii() for letter in text)
    is_inverted = value_kind == "person" and "," in text
    return has_usual_case, accents, not is_inverted, text == " ".join(text.split())


def _is_better_spelled(
    name: str, record: Properties, rival_record: Properties, spelling: UsualSpelling
) -> bool:
    """A slip gives words and pairs of letters that occur nowhere else. If not, trust the fuller record."""
    records = (record, rival_record)
    texts = [candidate[name] for candidate in records]
    context = [
        value
        for candidate in records
        for value in candidate.values()
        if isinstance(value, str) and value not in texts
    ]
    merit, rival_merit = (
        (*spelling.oddities(candidate[name], texts, context), -len(candidate)) for candidate in records
    )
    return merit < rival_merit
