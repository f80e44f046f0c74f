"""Aligns the words of two values: which are equal, which nearly so, and which have no counterpart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Int32s, Ints, starts_of
from reldc_neo4j.compute.kernels import inlined, kernel, subroutine
from reldc_neo4j.matching.normalize import is_unspaced
from reldc_neo4j.matching.numbers import is_number, numeral_of

# The columns of an alignment. Amounts are sums of the words' information. Those that come in twos are for
# the first value and for the second.
EQUAL_WORDS, TYPOS, SHORTENED, EQUAL_NUMBERS, REORDERED, NUMBERS_REORDERED = range(6)
UNMATCHED = 6
RAREST_UNMATCHED = 8
UNMATCHED_NUMBERS = 10
UNMATCHED_COUNT = 12
# A true slip makes a word that is seldom met elsewhere, so the rarer word of a typo is noted.
EQUAL_COUNT = 14
RAREST_TYPO = 15
COLUMNS = 16
# Near matches are looked for among at most this many pairs of words.
_MOST_TRIES = 150


class Vocabulary(NamedTuple):
    starts: Ints  # word `w` is `letters[starts[w]:starts[w + 1]]`
    letters: Int32s
    is_number: Bools
    is_rigid: Bools  # one other character makes it another word: a number, or Chinese
    numerals: Ints  # the number that each may be, or -1


def spell_out(words: Sequence[str]) -> Vocabulary:
    letters = np.frombuffer("".join(words).encode("utf-32-le", "surrogatepass"), np.int32).copy()
    numbers = np.array([is_number(word) for word in words], np.bool_)
    other_script = np.array([is_unspaced(word) for word in words], np.bool_)
    sizes = np.array([len(word) for word in words], np.int64)
    numerals = np.array([(numeral_of(word) or [-1])[0] for word in words], np.int64)
    return Vocabulary(starts_of(sizes), letters, numbers, numbers | other_script, numerals)


def align(
    vocabulary: Vocabulary, information: Float32s, starts: Ints, words: Int32s, pairs: Ints
) -> Float32s:
    """Value `v` has the distinct words `words[starts[v]:starts[v + 1]]`, in the order of its text."""
    alignment = np.zeros((len(pairs), COLUMNS), np.float32)
    unmatched = np.empty((2, int(np.diff(starts).max(initial=0))), np.int32)
    positions = np.zeros(len(information), np.int32)
    _align(
        vocabulary, information, starts, words, np.ascontiguousarray(pairs), positions, unmatched, alignment
    )
    return alignment


def both_sides(alignment: Float32s, column: int) -> Float32s:
    """Of a column that comes in twos."""
    return alignment[:, column : column + 2]


def count_as_shortened(alignment: Float32s, fits: Bools) -> None:
    """For values that fit although their words do not: a nickname or an acronym shares few letters."""
    lesser = both_sides(alignment, UNMATCHED).min(axis=1)
    rows = np.flatnonzero(fits & (lesser > 0))
    alignment[rows, SHORTENED] += lesser[rows]
    alignment[rows, UNMATCHED:EQUAL_COUNT] = 0


def count_as_unmatched(alignment: Float32s, clashes: Bools) -> None:
    """For values that clash although their words are near: Northeast is no typo for Northwest."""
    near = alignment[:, TYPOS] + alignment[:, SHORTENED]
    rows = np.flatnonzero(clashes & (near > 0))
    for column in (UNMATCHED, RAREST_UNMATCHED):
        alignment[rows, column : column + 2] += near[rows, None]
    alignment[rows, UNMATCHED_COUNT : UNMATCHED_COUNT + 2] += 1
    alignment[rows, TYPOS] = alignment[rows, SHORTENED] = 0


@kernel
def _align(
    vocabulary: Vocabulary,
    information: Float32s,
    starts: Ints,
    words: Int32s,
    pairs: Ints,
    positions: Int32s,
    unmatched: Int32s,
    alignment: Float32s,
) -> None:
    """Fills a row of the alignment for each pair. `positions` and `unmatched` are scratch space."""
    for pair in range(len(pairs)):
        these = words[starts[pairs[pair, 0]] : starts[pairs[pair, 0] + 1]]
        those = words[starts[pairs[pair, 1]] : starts[pairs[pair, 1] + 1]]
        row = alignment[pair]
        these_left = 0
        those_left = 0
        previous = 0
        previous_number = 0
        for position in range(len(those)):
            positions[those[position]] = position + 1
        for word in these:
            position = positions[word]
            positions[word] = 0
            if not position:
                unmatched[0, these_left] = word
                these_left += 1
                continue
            row[EQUAL_WORDS] += information[word]
            row[EQUAL_COUNT] += 1
            row[REORDERED] += position < previous
            previous = position
            if vocabulary.is_number[word]:
                row[EQUAL_NUMBERS] = max(row[EQUAL_NUMBERS], information[word])
                row[NUMBERS_REORDERED] += position < previous_number
                previous_number = position
        for word in those:
            if positions[word]:
                unmatched[1, those_left] = word
                those_left += 1
                positions[word] = 0
        if these_left * those_left <= _MOST_TRIES:
            _match_nearly(vocabulary, information, unmatched[0, :these_left], unmatched[1, :those_left], row)
        for side in range(2):
            for word in unmatched[side, : those_left if side else these_left]:
                if word >= 0:
                    row[UNMATCHED + side] += information[word]
                    row[RAREST_UNMATCHED + side] = max(row[RAREST_UNMATCHED + side], information[word])
                    row[UNMATCHED_NUMBERS + side] += vocabulary.is_number[word]
                    row[UNMATCHED_COUNT + side] += 1


@subroutine
def _match_nearly(
    vocabulary: Vocabulary, information: Float32s, these: Int32s, those: Int32s, row: Float32s
) -> None:
    """Replaces each word that has a near counterpart by -1."""
    starts = vocabulary.starts
    letters = vocabulary.letters
    for here in range(len(these)):
        for there in range(len(those)):
            short = these[here]
            long = those[there]
            if short < 0 or long < 0:
                continue
            if starts[short + 1] - starts[short] > starts[long + 1] - starts[long]:
                short, long = long, short
            few = letters[starts[short] : starts[short + 1]]
            many = letters[starts[long] : starts[long + 1]]
            rigid = vocabulary.is_rigid[short] or vocabulary.is_rigid[long]
            if vocabulary.numerals[short] == vocabulary.numerals[long] >= 0:
                row[EQUAL_WORDS] += min(information[short], information[long])
                row[EQUAL_COUNT] += 1
                these[here] = those[there] = -1
                continue
            if not (vocabulary.is_rigid[short] and vocabulary.is_rigid[long]) and _is_typo(few, many):
                column = TYPOS
                row[RAREST_TYPO] = max(row[RAREST_TYPO], information[short], information[long])
            elif _is_part(few, many, rigid):
                column = SHORTENED
            else:
                continue
            # An initial says less than the word that it stands for.
            row[column] += min(information[short], information[long]) * min(len(few), 3) / 3
            these[here] = those[there] = -1


@inlined
def _is_typo(few: Int32s, many: Int32s) -> bool:
    """They differ in one short stretch: a letter, or two neighbours that are swapped or in a long word."""
    head = tail = 0
    while head < len(few) and few[head] == many[head]:
        head += 1
    while tail < len(few) - head and few[len(few) - 1 - tail] == many[len(many) - 1 - tail]:
        tail += 1
    stretch = len(many) - head - tail
    if stretch == 2 and len(few) == len(many) and few[head] == many[head + 1] and few[head + 1] == many[head]:
        stretch = 1
    return len(many) >= 4 and stretch <= 1 + len(many) // 8


@inlined
def _is_part(few: Int32s, many: Int32s, rigid: bool) -> bool:
    """The shorter word starts the longer one, or is long enough to be recognised anywhere in it."""
    if len(few) == len(many) or (rigid and len(few) < 4):
        return False
    for first in range(len(many) - len(few) + 1 if len(few) >= 4 else 1):
        equal = 0
        while equal < len(few) and few[equal] == many[first + equal]:
            equal += 1
        if equal == len(few):
            return True
    return False
