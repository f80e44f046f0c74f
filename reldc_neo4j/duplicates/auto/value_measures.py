"""How alike two values of one field are, measured in ways that suit any kind."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints
from reldc_neo4j.compute.sparse import column_counts, products
from reldc_neo4j.duplicates.auto.comparing import BlockMap, KindSimilarities
from reldc_neo4j.duplicates.auto.fields import NAMING_KINDS, ORDERED_KINDS, PHRASE_KINDS, RuleValues
from reldc_neo4j.graph.graph import number_values
from reldc_neo4j.matching import alignment
from reldc_neo4j.matching.person import FITS
from reldc_neo4j.matching.tokens import UNSEEN_VALUES

_MOST_EDITS = 3
_UNSEEN_WORD = 0.3  # of an occurrence, for a word that no other value has


class Measures(NamedTuple):
    """For each pair of values."""

    agreement: Float32s  # the others in one number, from 0 to 1
    by_kind: Float32s  # what the kind knows: initials, nicknames, a date without its day, an acronym
    cosine: Float32s  # of words and trigrams
    edits: Ints  # up to one more than the most that are counted
    nearness: Float32s  # of numbers and dates: the surprise, in nats, that two values lie so close
    words: Float32s  # the columns of `alignment`


class ValueMeasurer:
    def __init__(self, values: RuleValues, number: int, map_blocks: BlockMap) -> None:
        self.field = field = values.fields[number]
        self._vocabulary, self._words = values.vocabulary, field.word_matrix(len(values.words))
        self._vectors = values.value_vectors[number]
        # Phrases are compared by the compiled alignment alone, which costs a hundredth as much.
        self.by_kind = None if field.kind in PHRASE_KINDS else KindSimilarities(field, map_blocks)
        self._spellings = np.array(field.spellings, object)
        self.word_counts = np.diff(field.word_starts)
        self.letter_counts = np.array([len(text) for text in field.spellings], np.int64)
        self._is_numbered = field.kind in ("code", "email") and _are_numbered(field.spellings)
        self._is_other_script = self._words @ (self._vocabulary.is_rigid & ~self._vocabulary.is_number) > 0

    def information(self, values: Ints) -> Float32s:
        """How surprising each word is, in nats, among the given distinct values.

        The value that is being judged does not make its own words common.
        """
        others = np.maximum(column_counts(self._words[values]) - 1, _UNSEEN_WORD)
        surprise: Float32s = np.log((len(values) + UNSEEN_VALUES) / others).astype(np.float32)
        return surprise

    def measure(self, pairs: Ints, information: Float32s) -> Measures:
        """Takes pairs with the lower value first."""
        field, (a, b) = self.field, pairs.T
        words = alignment.align(self._vocabulary, information, field.word_starts, field.words, pairs)
        cosine = np.minimum(products(self._vectors, pairs), 1)
        edits = np.where(a == b, 0, _MOST_EDITS + 1)
        close = np.flatnonzero((a != b) & (abs(self.letter_counts[a] - self.letter_counts[b]) <= _MOST_EDITS))
        if len(close):
            texts = self._spellings[a[close]], self._spellings[b[close]]
            edits[close] = process.cpdist(*texts, scorer=OSA.distance, score_cutoff=_MOST_EDITS)
        # Outside the Latin script, one character is often a syllable or an ending, and no typo.
        # Nor is another number in a name.
        other_numbers = words[:, alignment.UNMATCHED_NUMBERS : alignment.UNMATCHED_NUMBERS + 2].all(axis=1)
        is_no_typo = self._is_other_script[a] | (other_numbers & (field.kind in NAMING_KINDS))
        edits = np.where(is_no_typo & (a != b), _MOST_EDITS + 1, edits)
        is_acronym = (field.acronyms[a] == b[:, None]).any(axis=1) | (field.acronyms[b] == a[:, None]).any(
            axis=1
        )
        by_kind = is_acronym.astype(np.float32) if self.by_kind is None else self.by_kind[pairs]
        _count_as_shortened(words, is_acronym | ((by_kind >= FITS) & (field.kind == "person")))
        if field.kind == "person":
            _count_as_unmatched(words, by_kind == 0, alignment.SHORTENED)
        if self._is_numbered:
            by_kind, edits = by_kind * (edits != 1), np.where(edits == 1, _MOST_EDITS + 1, edits)
            _count_as_unmatched(words, by_kind == 0, alignment.TYPOS)
        nearness = self._nearness(a, b)
        if field.kind in NAMING_KINDS:
            near = words[:, alignment.TYPOS] + words[:, alignment.SHORTENED]
            unmatched = words[:, alignment.UNMATCHED : alignment.UNMATCHED + 2].sum(axis=1)
            equal = words[:, alignment.EQUAL_WORDS]
            overlap = (cosine + (equal + 0.8 * near) / (equal + near + unmatched / 2 + 1e-6)) / 2
            agreement = np.maximum(overlap, by_kind * (1 if field.kind == "person" else 0.7))
        else:
            slip = (edits == 1) & (self.letter_counts[a] >= 4) & (field.kind not in ("year", "number"))
            agreement = np.max(
                [by_kind, 0.6 * slip, 0.5 * cosine * (nearness == 0), np.minimum(nearness / 8, 0.5)], axis=0
            )
        agreement = np.where(a == b, 1, np.minimum(agreement, 0.99)).astype(np.float32)
        return Measures(agreement, by_kind, cosine, edits, nearness, words)

    @cached_property
    def is_abbreviated(self) -> Bools:
        """A person's name that has only initials, or only one word."""
        person = self.field.kind == "person"
        return np.array(
            [person and bool(own) and own[0].is_abbreviated for own in self.field.forms], np.bool_
        )

    @cached_property
    def qualifiers(self) -> Ints:
        """A number for each value's legal form, or its Jr. or III; 0 for none."""
        name = "marks" if self.field.kind == "person" else "legal_form"
        return number_values([(), *(getattr(own[0], name, ()) if own else () for own in self.field.forms)])[
            1
        ][1:]

    @cached_property
    def _quantiles(self) -> Floats:
        """The share of nodes with a lower value; NaN for one that could not be read."""
        forms, holders = self.field.forms, column_counts(self.field.of_place)
        order = sorted((value for value, own in enumerate(forms) if own), key=lambda value: forms[value][0])
        quantiles = np.full(len(forms), np.nan)
        quantiles[order] = (np.cumsum(holders[order]) - holders[order] / 2) / max(holders.sum(), 1)
        return quantiles

    def _nearness(self, a: Ints, b: Ints) -> Float32s:
        if self.field.kind not in ORDERED_KINDS:
            return np.zeros(len(a), np.float32)
        between = np.nan_to_num(abs(self._quantiles[a] - self._quantiles[b]), nan=1)
        return np.maximum(-np.log(2 * between + 1 / (len(self.field) + 1)), 0).astype(np.float32)


def _count_as_shortened(words: Float32s, fits: Bools) -> None:
    """A nickname or an acronym stands for words with which it has few letters in common."""
    both_sides = words[:, alignment.UNMATCHED : alignment.UNMATCHED + 2].min(axis=1)
    rows = np.flatnonzero(fits & (both_sides > 0))
    words[rows, alignment.SHORTENED] += both_sides[rows]
    words[rows, alignment.UNMATCHED : alignment.UNMATCHED_NUMBERS] = 0


def _count_as_unmatched(words: Float32s, clashes: Bools, near: int) -> None:
    """Where two values clash, their near words are no match: II is not short for III."""
    rows = np.flatnonzero(clashes & (words[:, near] > 0))
    for column in (alignment.UNMATCHED, alignment.RAREST_UNMATCHED):
        words[rows, column : column + 2] += words[rows, near, None]
    words[rows, near] = 0


def _are_numbered(spellings: list[str]) -> bool:
    """Most values are one character from the next, as running numbers are. Then that is no sign of a typo."""
    ordered = sorted(spellings)
    if len(ordered) < 10:
        return False
    edits = process.cpdist(ordered[:-1], ordered[1:], scorer=OSA.distance, score_cutoff=1)
    return bool(np.mean(edits <= 1) > 0.4)
