"""Compares pairs of values in independent blocks, which can run in other processes."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.duplicates.auto.values import PHRASE_KINDS, Field
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.phrase import ACRONYM, Phrase, compare_phrases
from reldc_neo4j.matching.spelling import abbreviates, is_inflexible

_PAIRS_OF_A_BLOCK = 20_000
_ABBREVIATED = 0.92
_CONTAINED = 0.86
_TITLE_LETTERS = 24


class Block(NamedTuple):
    """Holds all that its comparisons need, and can be pickled."""

    kind: Kind
    values: list[tuple[Any, ...]]
    pairs: Ints  # indexes into `values`
    information: dict[str, float]  # of the words in `values`


BlockMap = Callable[[Callable[[Block], Floats], Iterable[Block]], Iterable[Floats]]
"""Like the built-in `map`: the results come in the order of the blocks."""


def compare_pairs(
    field: Field, pairs: Ints, information: Mapping[str, float], map_blocks: BlockMap
) -> Floats:
    return np.concatenate([np.zeros(0), *map_blocks(compare_block, _blocks(field, pairs, information))])


def _blocks(field: Field, pairs: Ints, information: Mapping[str, float]) -> Iterator[Block]:
    for first in range(0, len(pairs), _PAIRS_OF_A_BLOCK):
        used, own_pairs = np.unique(pairs[first : first + _PAIRS_OF_A_BLOCK], return_inverse=True)
        values = [field.values[number] for number in used.tolist()]
        words = {word for value in values for form in value for word in form.content} if information else ()
        yield Block(field.kind, values, own_pairs.reshape(-1, 2), {word: information[word] for word in words})


def compare_block(block: Block) -> Floats:
    compare, values = COMPARERS[block.kind].compare, block.values
    if block.kind in PHRASE_KINDS:
        compare = partial(
            _compare_phrases, weight=block.information.__getitem__, is_text=block.kind == "text"
        )
    return np.array(
        [max([compare(a, b) for a in values[v] for b in values[w]]) for v, w in block.pairs.tolist()]
    )


def _compare_phrases(a: Phrase, b: Phrase, weight: Callable[[str], float], is_text: bool) -> float:
    score = compare_phrases(a, b, weight)
    if ACRONYM < score < _ABBREVIATED and _one_abbreviates_the_other(a, b):
        return _ABBREVIATED
    return _CONTAINED if is_text and score < _CONTAINED and _one_holds_the_other(a, b) else score


def _one_abbreviates_the_other(a: Phrase, b: Phrase) -> bool:
    """Word for word, as in "Stanford Univ."."""
    if a.words == b.words or len(a.content) != len(b.content):
        return False
    words = (sorted(pair, key=len) for pair in zip(a.content, b.content, strict=True))
    return all(short == long or (len(short) > 1 and abbreviates(short, long)) for short, long in words)


def _one_holds_the_other(a: Phrase, b: Phrase) -> bool:
    """A long title stands whole in the other, which adds a subtitle or stray text, and not just a number."""
    short, long = sorted((a, b), key=lambda phrase: len(phrase.spelled))
    if len(short.spelled) < _TITLE_LETTERS or short.spelled not in long.spelled:
        return False
    added = set(long.content) - set(short.content)
    return not all(len(word) == 1 or is_inflexible(word) for word in added)
