"""Names that a text fits only loosely: as a part, a derived word or an abbreviation."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import LCSseq, Prefix

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.sparse import Matrix, incidence
from reldc_neo4j.matching.compare import similarity
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.normalize import texts_of, words_of
from reldc_neo4j.matching.phrase import FUNCTION_WORDS
from reldc_neo4j.matching.romanization import romanize
from reldc_neo4j.matching.spelling import is_inflexible

LOOSE_KINDS = ("person", "organization", "text")
# The similarity of each way to fit: Raya for David Raya Martin, Ohioans for Ohio, Okla. for Oklahoma.
PART = 0.39
DERIVED = 0.38
ABBREVIATED = 0.37
WITHIN = 0.36  # the text holds the whole name among other words
# A derived word shares at least a stem of this many letters, and adds an ending of at most this many.
_STEM = 4
_ENDING = 4
_MOST_WORDS = 8
_BEFORE_A_DOT = re.compile(r"[^\W\d_]+(?=\.)")


class LooseText(NamedTuple):
    words: tuple[str, ...]
    shortened: frozenset[str]  # the words with a dot, and single letters


def name_words(name: str) -> tuple[str, ...]:
    words = words_of(romanize(name))
    return tuple([word for word in words if word not in FUNCTION_WORDS] or words)


@lru_cache(maxsize=1 << 12)
def read_loosely(text: str) -> LooseText:
    dotted = words_of(" ".join(_BEFORE_A_DOT.findall(romanize(text))))
    words = words_of(romanize(text))
    kept = tuple([word for word in words if word in dotted or word not in FUNCTION_WORDS] or words)
    return LooseText(
        kept,
        frozenset(word for word in kept if (word in dotted or len(word) == 1) and not is_inflexible(word)),
    )


def loose_fit(text: LooseText, name: Sequence[str]) -> float:
    """Each word of the text needs one of the name. The worst fit counts."""
    if not text.words or (len(text.shortened) == len(set(text.words)) and len(text.words) != len(name)):
        return 0.0
    free = list(name)
    worst = PART
    for word in sorted(text.words, key=text.shortened.__contains__):
        fit, other = max(
            ((_word_fit(word, word in text.shortened, candidate), candidate) for candidate in free),
            default=(0.0, ""),
        )
        if not fit:
            return 0.0
        worst = min(worst, fit)
        free.remove(other)
    return worst


def _word_fit(word: str, is_shortened: bool, other: str) -> float:
    if word == other:
        return PART
    if word[0] != other[0] or is_inflexible(word) or is_inflexible(other):
        return 0.0
    common = Prefix.similarity(word, other)
    if is_shortened:
        is_contracted = word[-1] == other[-1] and LCSseq.similarity(word, other) == len(word)
        return ABBREVIATED * (common == len(word) or is_contracted)
    shorter, longer = sorted((len(word), len(other)))
    return DERIVED * (common >= max(_STEM, shorter - 1, longer - _ENDING))


def loose_similarity(kind: Kind, text: str, value: object) -> float:
    """The similarity with which `resolve` offers a value as an option."""
    fits = (
        loose_fit(read_loosely(text), name_words(name)) for name in texts_of(value) if kind in LOOSE_KINDS
    )
    return max([similarity(kind, text, value) or 0.0, *fits])


class LooseIndex:
    """By words. Words with one beginning lie together, so their names are one slice."""

    def __init__(self, names: Sequence[str]) -> None:
        self.words = [name_words(name) for name in names]
        matrix, vocabulary = incidence(self.words)
        order = sorted(range(len(vocabulary)), key=vocabulary.__getitem__)
        self._vocabulary = [vocabulary[number] for number in order]
        self._postings = Matrix(matrix.T)[order]
        self._sizes = np.array([len(words) for words in self.words], np.int64)
        self._names_with = cache(self._find_word)

    def candidates(self, text: LooseText) -> Ints:
        """The names that have a fit for each word of the text."""
        if not 0 < len(text.words) <= _MOST_WORDS:
            return np.zeros(0, np.int64)
        names, *others = sorted(
            (self._names_with(word, word in text.shortened) for word in text.words), key=len
        )
        for other in others:
            names = names[other[np.minimum(np.searchsorted(other, names), len(other) - 1)] == names]
        is_all_short = len(text.shortened) == len(set(text.words))
        return names[self._sizes[names] == len(text.words)] if is_all_short else names

    def _find_word(self, word: str, is_shortened: bool) -> Ints:
        start = word[: 1 if is_shortened else max(_STEM, len(word) - _ENDING)]
        first, end = (bisect_left(self._vocabulary, bound) for bound in (start, start + "\U0010ffff"))
        starts = self._postings.indptr
        names = self._postings.indices
        if is_shortened and len(word) == 1:
            return np.unique(names[starts[first] : starts[end]]).astype(np.int64)
        fitting = (row for row in range(first, end) if _word_fit(word, is_shortened, self._vocabulary[row]))
        return np.unique(
            np.concatenate([names[:0], *(names[starts[row] : starts[row + 1]] for row in fitting)])
        ).astype(np.int64)
