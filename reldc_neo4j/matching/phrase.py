"""Comparing and blocking values of several words: titles, and the names of organizations and things."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from reldc_neo4j.matching.comparer import EQUAL, Comparer, Tier
from reldc_neo4j.matching.conflicts import Conflict, conflict_of_words
from reldc_neo4j.matching.languages import number_words
from reldc_neo4j.matching.legal_forms import split_attached_forms, split_legal_form
from reldc_neo4j.matching.normalize import UNSPACED, fold, is_unspaced, words_of
from reldc_neo4j.matching.numbers import ROMAN_NUMERALS, compare_numerals, is_number, numeral_of
from reldc_neo4j.matching.quantities import in_base_units
from reldc_neo4j.matching.romanization import romanize
from reldc_neo4j.matching.spelling import abbreviates, is_typo, singular, typo_keys

NO_LEGAL_FORM = 0.95
OTHER_LEGAL_FORM = 0.8
ACRONYM = 0.75
NEAR = 0.6

_ENGLISH_FUNCTION_WORDS = ("the", "of", "and", "for", "in", "on", "at", "to", "an")
FUNCTION_WORDS = frozenset({*_ENGLISH_FUNCTION_WORDS, "de", "la", "du", "des", "et", "der", "und", "fur"})

# These count for nothing in front of a name. Elsewhere they may be other words.
_ARTICLES = frozenset("""the a an le la les el los las il lo gli der die das de het os""".split())

_DOTTED = re.compile(r"\b(?:[^\W\d_]\.){2,}(?:[^\W\d_]\b)?")
_BRACKETED = re.compile(r"(.+?)\s*\(([^\W\d_]{2,8})\)")
_ARTICLE_BEHIND = re.compile(rf"(.+), ({'|'.join(sorted(_ARTICLES))})")
_ORDINAL = re.compile(r"\b(\d+)(?:st|nd|rd|th|ere?|eme|te[nrs]?|ste|de|-(?:y|ya|e|go))\b")
_ORDINAL_SIGN = re.compile(r"(?<=\d)\.?[ºª]")
_SPACE_IN_A_RUN = re.compile(rf"(?<=[{UNSPACED}])[\s・]+(?=[{UNSPACED}])")
_NUMERAL_IN_A_RUN = re.compile("(?<=第)[一二三四五六七八九十]+")
_LONG_NUMERALS = frozenset(numeral for numeral in ROMAN_NUMERALS if len(numeral) > 1)
_DIGIT = re.compile(r"\d")
_CONFLICTING = 0.42  # the highest similarity of two names with a conflict
_LONGEST_ALIGNED = 60  # words; in longer phrases only equal words are matched
_SUBSTITUTED = 0.85  # the factor for a word in place of another
_OTHER_NUMBERS = 0.45  # the factor for the same numbers in another order
_TELLING_LENGTH = 5  # from this many words, an added number or letter counts like any other word


class Phrase(NamedTuple):
    words: tuple[str, ...]
    legal_form: tuple[str, ...] = ()

    @property
    def content(self) -> tuple[str, ...]:
        words = self.without_article
        if FUNCTION_WORDS.isdisjoint(words):
            return words
        return tuple([word for word in words if word not in FUNCTION_WORDS]) or words

    @property
    def without_article(self) -> tuple[str, ...]:
        """A is no article in "A Company", which has a B Company beside it."""
        fewest = 3 if self.words[0] == "a" else 2
        return self.words[1:] if self.words[0] in _ARTICLES and len(self.words) >= fewest else self.words

    @property
    def qualifiers(self) -> tuple[str, ...]:
        return self.legal_form

    @property
    def spelled(self) -> str:
        # The stop keeps "1 12" apart from "11 2".
        return "".join([word + "." if word.isdigit() else word for word in self.content])


def phrase_words(text: str) -> tuple[str, ...]:
    """With numbers in digits and amounts in base units, wherever nothing else can be meant."""
    folded = _plain_text(text)
    if "," in folded and (behind := _ARTICLE_BEHIND.fullmatch(folded)):
        folded = f"{behind[2]} {behind[1]}"
    words = _with_compound_numbers(words_of(in_base_units(folded) if _DIGIT.search(folded) else folded))
    # Xi Jinping begins with no number.
    return (*words[:1], *(_in_digits(word) if word in _LONG_NUMERALS else word for word in words[1:]))


def plain_words(text: str) -> tuple[str, ...]:
    return tuple(words_of(_plain_text(text)))


def _plain_text(text: str) -> str:
    if not text.isascii():
        text = _SPACE_IN_A_RUN.sub("", _ORDINAL_SIGN.sub("", romanize(text)))
        text = _NUMERAL_IN_A_RUN.sub(lambda match: _in_digits(match[0]), text)
    folded = _DOTTED.sub(lambda letters: letters[0].replace(".", "") + " ", fold(text))
    return _ORDINAL.sub(r"\1", folded.replace("&", " and "))


def _with_compound_numbers(words: list[str]) -> list[str]:
    """Two words that make one number, as twenty-first, can be nothing else."""
    numbers = number_words()
    for place in reversed(range(len(words) - 1)):
        first, second = words[place : place + 2]
        if first in numbers and second in numbers and (joined := first + second) in numbers:
            words[place : place + 2] = [str(numbers[joined][0])]
    return words


def _in_digits(word: str) -> str:
    numeral = numeral_of(word)
    return str(numeral[0]) if numeral else word


def in_bigrams(words: tuple[str, ...]) -> tuple[str, ...]:
    """Text without spaces counts by its overlapping pairs of characters."""
    if "".join(words).isascii():
        return words
    parts: list[str] = []
    for word in words:
        is_cut = len(word) > 2 and is_unspaced(word)
        parts += [word[at : at + 2] for at in range(len(word) - 1)] if is_cut else [word]
    return tuple(parts)


def read_text(text: str) -> tuple[Phrase, ...]:
    """A name followed by its acronym in brackets reads as either."""
    if match := _BRACKETED.fullmatch(text):
        name = Phrase(phrase_words(match[1]))
        acronym = Phrase(phrase_words(match[2]))
        if acronym.spelled in acronyms_of(name):
            return name, acronym
    words = phrase_words(text)
    return (Phrase(words),) if words else ()


def read_organization(text: str) -> tuple[Phrase, ...]:
    name, attached = split_attached_forms(text)
    readings = (split_legal_form(phrase.words, text) for phrase in read_text(name))
    return tuple(Phrase(words, (*attached, *forms)) for words, forms in readings)


def acronyms_of(phrase: Phrase) -> list[str]:
    """With and without function words and the legal form; the usual one first."""
    if len(phrase.content) < 2 or len(phrase.words) > 12 or any(map(is_number, phrase.words)):
        return []
    inner = phrase.words[1:] if phrase.words[0] == "the" else phrase.words
    choices = (phrase.content, inner, phrase.content + phrase.legal_form[:1])
    acronyms = ("".join(word[0] for word in words) for words in choices)
    return [acronym for acronym in dict.fromkeys(acronyms) if acronym != acronym.upper()]


def _weight(word: str) -> float:
    """A word counts by its letters, up to four."""
    return 4 if is_unspaced(word) else min(len(word), 4)


def compare_phrases(a: Phrase, b: Phrase) -> float:
    if a == b:
        return 1.0
    score = 1.0 if a.words == b.words else _compare_words(a, b)
    if _CONFLICTING < score < EQUAL and conflict_of_phrases(a, b):
        score = _CONFLICTING
    is_acronym = score == ACRONYM and 1 in (len(a.words), len(b.words))
    if a.legal_form == b.legal_form or is_acronym:
        return score
    forms_a = set(a.legal_form)
    forms_b = set(b.legal_form)
    return score * (NO_LEGAL_FORM if forms_a <= forms_b or forms_b <= forms_a else OTHER_LEGAL_FORM)


def conflict_of_phrases(a: Phrase, b: Phrase) -> Conflict:
    these, those = sorted((a.content, b.content))
    return conflict_of_words(these, those)


def _compare_words(a: Phrase, b: Phrase) -> float:
    if a.spelled == b.spelled:
        return EQUAL
    for short, long in ((a, b), (b, a)):
        if len(short.words) == 1 and short.words[0] in acronyms_of(long):
            return ACRONYM
    # A fixed order makes the greedy alignment symmetric.
    these, those = sorted((in_bigrams(a.content), in_bigrams(b.content)))
    these, those = _rejoin(these, those), _rejoin(those, these)
    these, those = _with_numbers_like(these, those), _with_numbers_like(those, these)
    if these == those:
        return EQUAL
    shared, only_these, only_those = _align(these, those)
    score = 0.95 * shared / (sum(map(_weight, these)) + sum(map(_weight, those)))
    if _have_numbers_reordered(these, those):
        return score * _OTHER_NUMBERS
    only_marks = all(len(word) == 1 or is_number(word) for word in only_these + only_those)
    if only_these and only_those:
        if only_marks or (any(map(is_number, only_these)) and any(map(is_number, only_those))):
            return score / 2
        # A word in place of another (North, South) speaks against more than a word left out.
        return score * _SUBSTITUTED
    if only_these or only_those:
        words = min(len(these), len(those))
        if only_marks:
            return score / 2 if words < _TELLING_LENGTH else score * _SUBSTITUTED
        # A long title stays recognisable without its subtitle.
        return max(score, min(0.4 + 0.08 * words, 0.75))
    return score


def _have_numbers_reordered(these: tuple[str, ...], those: tuple[str, ...]) -> bool:
    """Version 2.1 is not version 1.2."""
    here, there = ([word for word in words if word.isdigit()] for words in (these, those))
    return here != there and sorted(here) == sorted(there)


def _rejoin(words: tuple[str, ...], others: tuple[str, ...]) -> tuple[str, ...]:
    """Joins two words that the other phrase writes as one."""
    joined = [words[0]]
    for word in words[1:]:
        if joined[-1] + word in others and not (word.isdigit() and joined[-1].isdigit()):
            joined[-1] += word
        else:
            joined.append(word)
    return tuple(joined)


def _with_numbers_like(words: tuple[str, ...], others: tuple[str, ...]) -> tuple[str, ...]:
    """A word that the other phrase has as the same number, written otherwise, is put in digits."""
    if len(words) > _LONGEST_ALIGNED:
        return words
    numerals = [other for other in others if other not in words and numeral_of(other)]
    return tuple(
        _in_digits(word)
        if word not in others and any(compare_numerals(word, other) for other in numerals)
        else word
        for word in words
    )


def _align(these: tuple[str, ...], those: tuple[str, ...]) -> tuple[float, list[str], list[str]]:
    """The weight of the words that have a counterpart, and each side's words that have none."""
    shared = 0.0
    unequal = []
    free = list(those)
    for word in these:
        if word in free:
            free.remove(word)
            shared += 2 * _weight(word)
        else:
            unequal.append(word)
    if len(unequal) > _LONGEST_ALIGNED:
        return shared, unequal, free
    several = len(these) > 1 and len(those) > 1
    unmatched = []
    for word in unequal:
        for other in free:
            is_short_for = several and (abbreviates(word, other) or abbreviates(other, word))
            if is_short_for or is_typo(word, other) or singular(word) == singular(other):
                free.remove(other)
                shared += 0.85 * (_weight(word) + _weight(other))
                break
        else:
            unmatched.append(word)
    return shared, unmatched, free


def _whole(phrase: Phrase) -> Iterator[str]:
    yield phrase.spelled


def _whole_if_full(phrase: Phrase) -> Iterator[str]:
    if phrase.legal_form:
        yield phrase.spelled


def _whole_and_acronyms(phrase: Phrase) -> Iterator[str]:
    yield phrase.spelled
    yield from acronyms_of(phrase)


def near_keys(phrase: Phrase) -> Iterator[str]:
    """Phrases that share a word, an outline or an acronym, or differ by a typo, share one of these."""
    content = phrase.content
    yield from _whole_and_acronyms(phrase)
    yield from in_bigrams(content)
    if len(content) > 1:
        yield " ".join(word[:2] for word in content)
    if len(content) <= 2:
        yield from (key for word in content for key in typo_keys(word))


_NEAR_TIER = Tier(near_keys, near_keys, NEAR, shortlist=True)
TEXT = Comparer(
    read_text, compare_phrases, (Tier(_whole, _whole, EQUAL), _NEAR_TIER), conflict=conflict_of_phrases
)
ORGANIZATION = Comparer(
    read_organization,
    compare_phrases,
    (Tier(_whole_if_full, _whole, EQUAL), Tier(_whole, _whole_and_acronyms, ACRONYM), _NEAR_TIER),
    conflict=conflict_of_phrases,
)
