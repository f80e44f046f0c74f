"""Comparing and blocking the names of people."""

from collections.abc import Iterator
from functools import lru_cache

from reldc_neo4j.matching.comparer import EQUAL, Comparer, Tier
from reldc_neo4j.matching.conflicts import Conflict
from reldc_neo4j.matching.nicknames import are_nicknames, formal_names, initials_of
from reldc_neo4j.matching.normalize import is_latin
from reldc_neo4j.matching.person_name import GENDERED_ENDING, PARTICLES, PersonName, is_initial, read_person
from reldc_neo4j.matching.romanization import plain_spelling
from reldc_neo4j.matching.spelling import is_typo, typo_keys

FITS = 0.7
"""From here up, nothing in one name speaks against the other."""
NEAR = 0.4
"""From here up to `FITS`, the names agree but for a typo, their order or a part left out."""

# The similarity of two names that differ in each of these ways.
_INITIAL = 0.85
_NICKNAME = 0.88
_CUT_SHORT = 0.86
_DETAIL_LEFT_OUT = 0.95
_TYPO = 0.68
_REARRANGED = 0.66
_FIRST_NAME_ONLY = 0.45


def conflict_of_people(a: PersonName, b: PersonName) -> Conflict:
    if not (a.sex.startswith(b.sex) or b.sex.startswith(a.sex)):
        return Conflict.TITLE
    if a.marks and b.marks and not (set(a.marks) <= set(b.marks) or set(b.marks) <= set(a.marks)):
        return Conflict.TITLE
    return Conflict.NONE


def compare_people(a: PersonName, b: PersonName) -> float:
    if conflict_of_people(a, b):
        return 0.0
    if a[:3] == b[:3]:  # the given names, the family name and the marks
        return 1.0
    score = _compare_in_order(a, b)
    if score < FITS:
        score = max(score, _compare_rearranged(a, b), _compare_rearranged(b, a))
    if a.romanized != b.romanized:
        score = max(score, _DETAIL_LEFT_OUT * compare_people(_plainly_spelled(a), _plainly_spelled(b)))
    if a.marks == b.marks:
        return score
    return max(score * _DETAIL_LEFT_OUT, FITS) if score >= FITS else score * _DETAIL_LEFT_OUT


def may_fit_unlike_words(name: PersonName) -> bool:
    """Whether it may be like a name although each of the two has a word that is near none of the other's."""
    is_plain = len(name.given) < 3 and len(name.family) == 1 and not (name.marks or name.romanized)
    return not is_plain or any(formal_names(word) or word in PARTICLES for word in name.given)


def _plainly_spelled(name: PersonName) -> PersonName:
    return PersonName(tuple(map(plain_spelling, name.given)), tuple(map(plain_spelling, name.family)))


def _are_man_and_woman(a: str, b: str) -> bool:
    return (a[-1] == "a") != (b[-1] == "a") and GENDERED_ENDING.sub("-", a) == GENDERED_ENDING.sub("-", b)


def _compare_in_order(a: PersonName, b: PersonName) -> float:
    words_a = a.given + a.family
    words_b = b.given + b.family
    if "".join(words_a) == "".join(words_b) and (
        a.is_abbreviated == b.is_abbreviated or not is_latin(words_a[-1])
    ):
        return EQUAL
    if a.family == b.family:
        return _compare_given(a.given, b.given, a.joined_given or b.joined_given)
    # Where the family name starts is often a guess, so either side may lend it some given names.
    for start_a in range(len(a.given), max(len(a.given) - 4, -1), -1):
        family = "".join(words_a[start_a:])
        for start_b in range(len(b.given), max(len(b.given) - 4, -1), -1):
            if family == "".join(words_b[start_b:]):
                return _compare_given(words_a[:start_a], words_b[:start_b], a.joined_given or b.joined_given)
    if is_typo("".join(a.family), "".join(b.family)) and not _are_man_and_woman(a.family[-1], b.family[-1]):
        given = _compare_given(a.given, b.given, a.joined_given or b.joined_given)
        return _TYPO * given if given >= FITS else 0.0
    return 0.0


@lru_cache(maxsize=1 << 16)
def _compare_given(a: tuple[str, ...], b: tuple[str, ...], joined: bool) -> float:
    a = _without_particles(a)
    b = _without_particles(b)
    if not a or not b:
        return FITS if a or b else _DETAIL_LEFT_OUT
    if "".join(a) == "".join(b) and is_initial(a[0]) == is_initial(b[0]):
        return _DETAIL_LEFT_OUT  # Only a particle differs.
    if len(a) > len(b):
        a, b = b, a
    first = compare_given_words(a[0], b[0])
    rest = _fit_in_turn(a[1:], b[1:])
    if first and rest:
        if len(a) == len(b):
            score = min(first, rest) if first < 1 else (1 + rest) / 2
        elif len(a) == 1 and joined and not (is_initial(a[0]) or is_initial(b[0])):
            score = _REARRANGED * first  # Wei is not Wei-Ti less a middle name.
        else:
            score = min(first, rest) * _DETAIL_LEFT_OUT
        return min(score, _TYPO) if min(first, rest) < FITS else score
    if is_typo("".join(a), "".join(b)) and not is_initial(a[-1]) and not is_initial(b[-1]):
        return _TYPO
    # W. Bruce Croft goes by Bruce Croft.
    if len(a) < len(b) and not joined and (later := _fit_in_turn(a, b[1:])) >= FITS:
        return _REARRANGED * later * (0.8 if is_initial(a[0]) else 1.0)
    return 0.0


def _without_particles(given: tuple[str, ...]) -> tuple[str, ...]:
    while len(given) > 1 and given[-1] in PARTICLES:
        given = given[:-1]
    return () if given in (("van",), ("von",), ("de",)) else given


def _fit_in_turn(fewer: tuple[str, ...], more: tuple[str, ...]) -> float:
    """The worst fit, when each of the fewer words takes the next word that it fits."""
    remaining = iter(more)
    fits = (next(filter(None, (compare_given_words(w, other) for other in remaining)), 0.0) for w in fewer)
    return min(fits, default=1.0)


def compare_given_words(a: str, b: str) -> float:
    if a == b:
        return 1.0
    if len(a) > len(b):
        a, b = b, a
    if is_initial(a):
        return _INITIAL if a == b[0] else _TYPO * _INITIAL * (a in initials_of(b))
    if are_nicknames(a, b):
        return _NICKNAME
    if len(a) >= 3 and len(b) > len(a) + 1 and b.startswith(a) and is_latin(a):
        return _CUT_SHORT
    return _TYPO if is_typo(a, b) else 0.0


def _compare_rearranged(a: PersonName, b: PersonName) -> float:
    """Family name first, half of a double family name, a family initial, or a first name alone."""
    if not a.given:
        return _FIRST_NAME_ONLY if b.given[:1] == a.family and not b.is_abbreviated else 0.0
    if not b.given:
        return 0.0
    words_a = a.given + a.family
    words_b = b.given + b.family
    if not a.is_abbreviated and "".join(a.family + a.given) == "".join(words_b):
        return _REARRANGED
    if len(a.family) == 1 and is_initial(a.family[0]) and not a.is_abbreviated:
        return _REARRANGED * _INITIAL * (a.given[0] == b.given[0] and a.family[0] == b.family[0][0])
    if len(words_a) < len(words_b) and words_a[-1] in words_b[1:] and not is_initial(words_a[-1]):
        position = words_b.index(words_a[-1], 1)
        if position >= len(b.given) or not b.joined_given:
            given = _compare_given(words_a[:-1], words_b[:position], False)
            return _REARRANGED * given * _DETAIL_LEFT_OUT if given >= FITS else 0.0
    return 0.0


def _spelled(name: PersonName) -> str:
    return "".join(name.given + name.family)


def _whole(name: PersonName) -> Iterator[str]:
    yield _spelled(name)


def _whole_if_full(name: PersonName) -> Iterator[str]:
    if not name.is_abbreviated:
        yield _spelled(name)


def _endings(name: PersonName) -> set[str]:
    """The family name, also with the particles or the word before it."""
    if len(name.given) < 2:
        return {"".join(name.family)}
    words = name.given + name.family
    starts = range(max(len(name.given) - 2, 1), len(name.given) + 1)
    return {"".join(words[start:]) for start in starts}


def fitting_keys(name: PersonName) -> Iterator[str]:
    """Two names that fit share one of these, unless just one of them is a single word."""
    if not is_latin(name.family[-1]) or not name.is_abbreviated:
        yield _spelled(name)
    for ending in _endings(name):
        if name.given:
            yield from (f"{initial} {ending}" for initial in initials_of(name.given[0]))
        if not _without_particles(name.given):
            yield ending


def _fitting_target_keys(name: PersonName) -> Iterator[str]:
    yield from fitting_keys(name)
    yield from _endings(name)
    yield _spelled(name)


def near_keys(name: PersonName) -> list[str]:
    """Names with a typo, in another order or with a part left out share one of these."""
    family = "".join(name.family)
    initials = {word[0] for word in name.given[:2]} or {""}
    keys = [f"{initial} {key}" for key in typo_keys(family) for initial in initials]
    if name.given:
        words = name.given + name.family
        keys += [f"{words[0][0]} {word}" for word in words[1:] if len(word) > 1]
        keys += ["".join(name.family + name.given), "".join(words)]
        if not name.is_abbreviated:
            keys.append(f"{words[0]} {family[0]}.")
    return keys


def _near_text_keys(name: PersonName) -> Iterator[str]:
    yield from near_keys(name)
    yield f" {''.join(name.family)}" if name.given else f"{name.family[0]} *"


def _near_target_keys(name: PersonName) -> list[str]:
    return near_keys(name) + [f"{first} *" for first in name.given[:1]]


PERSON = Comparer(
    read=read_person,
    compare=compare_people,
    conflict=conflict_of_people,
    tiers=(
        Tier(_whole_if_full, _whole, EQUAL),
        Tier(fitting_keys, _fitting_target_keys, FITS),
        Tier(_near_text_keys, _near_target_keys, NEAR, shortlist=True),
    ),
)
