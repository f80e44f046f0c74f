"""How alike two values of one field are, measured in ways that suit any kind."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from reldc_neo4j.compute.arrays import (
    Bools,
    Float32s,
    Ints,
    both,
    distinct_pairs,
    either,
    number_keys,
)
from reldc_neo4j.compute.sparse import column_counts, products
from reldc_neo4j.duplicates.auto import relations
from reldc_neo4j.duplicates.auto.comparing import BlockMap, KindConflicts, KindSimilarities
from reldc_neo4j.duplicates.auto.fields import NAMING_KINDS, ORDERED_KINDS, PHRASE_KINDS, RuleValues
from reldc_neo4j.duplicates.auto.quantiles import quantiles
from reldc_neo4j.engine.sampling import random_partners, sample_by_key
from reldc_neo4j.engine.statistics import Statistics
from reldc_neo4j.matching import alignment
from reldc_neo4j.matching.alignment import both_sides
from reldc_neo4j.matching.conflicts import MOST_DIFFERING, Conflict
from reldc_neo4j.matching.person import FITS, may_fit_unlike_words
from reldc_neo4j.matching.tokens import UNSEEN_VALUES

_MOST_EDITS = 2  # edit distances are counted up to this
_MANY_EDITS = _MOST_EDITS + 1
_UNSEEN_WORD = 0.3  # of an occurrence, for a word that no other value has
_RANDOM_PAIRS = 1000  # that show how close two positions are by chance
_NEAR_WORD = 0.8  # what a mistyped or shortened word counts, against an equal one
_LONGEST_NAME = 40  # words. A longer text is no name, and has no conflict.


class Measures(NamedTuple):
    """For each pair of values."""

    agreement: Float32s  # the others in one number, from 0 to 1
    relation: Ints  # one of `relations`
    by_kind: Float32s  # what the kind knows: initials, nicknames, a date without its day, an acronym
    cosine: Float32s  # of words and trigrams
    edits: Ints  # up to one more than the most that are counted
    nearness: Float32s  # of numbers, dates and positions: the surprise, in nats, that two lie so close
    words: Float32s  # the columns of `alignment`
    conflict: Ints  # one of `Conflict`


class ValueMeasurer:
    def __init__(self, values: RuleValues, number: int, map_blocks: BlockMap) -> None:
        self.field = field = values.fields[number]
        self._vocabulary = values.vocabulary
        self._words = field.word_matrix(len(values.words))
        self._vectors = values.value_vectors(number)
        self.statistics = values.statistics
        self._quantiles = quantiles(field, self.statistics) if field.kind in ORDERED_KINDS else None
        self._by_kind = KindSimilarities(field, map_blocks)
        self._conflicts = KindConflicts(field)
        self._is_name = number == 0
        self._spellings = np.array(field.spellings, object)
        self._spelling_numbers = number_keys(field.spellings)
        self.word_counts = np.diff(field.word_starts)
        self.letter_counts = np.array([len(text) for text in field.spellings], np.int64)
        self.is_numbered = field.kind not in NAMING_KINDS + ORDERED_KINDS and self.statistics.fact(
            f"{field.name}: numbered", lambda: _are_numbered(field.spellings)
        )
        self._is_other_script = self._words @ (self._vocabulary.is_rigid & ~self._vocabulary.is_number) > 0

    def information(self, values: Ints, statistics: Statistics) -> tuple[Float32s, int]:
        """How surprising each word is, in nats, among the given values; and how many of them are distinct.

        The value that is being judged does not make its own words common.
        """
        if self.field.originals is not None:
            values = np.unique(self.field.originals[values])
        name = self.field.name
        holders = statistics.counts(f"{name}: values by word", "words", column_counts(self._words[values]))
        count = statistics.total(f"{name}: usual values", len(values))
        information = np.log((count + UNSEEN_VALUES) / np.maximum(holders - 1, _UNSEEN_WORD))
        return information.astype(np.float32), count

    def measure(self, pairs: Ints, information: Float32s) -> Measures:
        """Takes distinct pairs with the lower value first."""
        field = self.field
        (a, b) = pairs.T
        words = alignment.align(self._vocabulary, information, field.word_starts, field.words, pairs)
        cosine = np.minimum(products(self._vectors, pairs), 1)
        edits = self._edits(a, b)
        compare = self._compare_names if field.kind in NAMING_KINDS else self._compare_codes
        measures = compare(pairs, words, cosine, edits)
        is_equal = (a == b) | ((measures.by_kind == 1) & (field.kind not in PHRASE_KINDS))
        return measures._replace(
            agreement=np.where(is_equal, 1, np.minimum(measures.agreement, 0.99)).astype(np.float32),
            relation=np.where(is_equal, relations.EQUAL, measures.relation),
        )

    def _edits(self, a: Ints, b: Ints) -> Ints:
        edits = np.where(self._spelling_numbers[a] == self._spelling_numbers[b], 0, _MANY_EDITS)
        is_close = (edits > 0) & (abs(self.letter_counts[a] - self.letter_counts[b]) <= _MOST_EDITS)
        # Outside the alphabets, one character is often a syllable or an ending, and no typo.
        if len(close := np.flatnonzero(is_close & ~self._is_other_script[a])):
            texts = self._spellings[a[close]], self._spellings[b[close]]
            edits[close] = process.cpdist(*texts, scorer=OSA.distance, score_cutoff=_MOST_EDITS)
        return edits

    def _compare_names(self, pairs: Ints, words: Float32s, cosine: Float32s, edits: Ints) -> Measures:
        kind = self.field.kind
        (a, b) = pairs.T
        edits[both(both_sides(words, alignment.UNMATCHED_NUMBERS))] = _MANY_EDITS
        given = self._given_names[pairs].T
        family = self._family_names[pairs].T
        has_one_given = (given[0] == given[1]) & (given[0] > 0)
        has_one_family = family[0] == family[1]
        if kind in PHRASE_KINDS:
            # Phrases are compared by the compiled alignment alone, which costs a hundredth as much.
            acronyms = self.field.acronyms
            fits = (acronyms[a] == b[:, None]).any(axis=1) | (acronyms[b] == a[:, None]).any(axis=1)
            by_kind = fits.astype(np.float32)
            is_marked_apart = np.zeros(len(a), np.bool_)
        else:
            by_kind = self._by_kind(pairs, kind != "person" or self._may_be_one_person(pairs, words, edits))
            fits = (by_kind >= FITS) & (kind == "person")
            is_marked_apart = (by_kind == 0) & (
                self.have_other_qualifiers(pairs) | (has_one_given & has_one_family)
            )
            # A person's name with a slip in each word is still better told by its words.
            alignment.count_as_unmatched(words, (by_kind == 0) & ((kind != "person") | (edits > _MOST_EDITS)))
        # Only the ceilings read these conflicts, and only those of the name.
        conflict = self._name_conflicts(pairs, words) if self._is_name else np.zeros(len(a), np.int64)
        alignment.count_as_shortened(words, fits)
        agreement = np.maximum(_overlap(words, cosine), by_kind * (1 if kind == "person" else 0.7))
        is_marked_apart &= agreement >= relations.ALIKE
        agreement = np.where(is_marked_apart, np.minimum(agreement, 0.5), agreement)
        relation = relations.relation_of_names(
            words, agreement, is_marked_apart, has_one_given & ~has_one_family
        )
        # Jr. is added like a number, and unlike a middle name.
        is_extended = (relation == relations.EXTENDED) | (relation == relations.SLIGHTLY_EXTENDED)
        relation[is_extended & (self._has_marks[a] != self._has_marks[b])] = relations.NUMBER_ADDED
        return Measures(
            agreement, relation, by_kind, cosine, edits, np.zeros(len(a), np.float32), words, conflict
        )

    def _name_conflicts(self, pairs: Ints, words: Float32s) -> Ints:
        """Only names that are alike are searched for a conflict, since that runs in Python."""
        if self.field.kind == "person":
            return self._conflicts(pairs, both(self.qualifiers[pairs] > 0))
        differing = np.maximum(*both_sides(words, alignment.UNMATCHED_COUNT).T)
        has_near_word = words[:, alignment.TYPOS] + words[:, alignment.SHORTENED] > 0
        matched = words[:, alignment.EQUAL_COUNT] + has_near_word
        are_alike = (differing <= np.minimum(matched + 1, MOST_DIFFERING)) & (matched > 0)
        are_short = np.maximum(*self.word_counts[pairs].T) <= _LONGEST_NAME
        conflict = self._conflicts(pairs, are_alike & are_short)
        # Among other differences, two numbers may be of different things, such as a model and a size.
        conflict[(conflict == Conflict.NUMBER) & (differing > 1)] = Conflict.NONE
        return conflict

    def _may_be_one_person(self, pairs: Ints, words: Float32s, edits: Ints) -> Bools:
        """False where each name has a word that nothing matches. That spares most comparisons in Python."""
        fit_in_words = ~both(both_sides(words, alignment.UNMATCHED_COUNT)) | (edits <= _MOST_EDITS)
        return np.asarray(fit_in_words | either(self._may_fit_unlike_words[pairs]))

    def have_other_qualifiers(self, pairs: Ints) -> Bools:
        qualifiers = self.qualifiers[pairs]
        return np.asarray((qualifiers[:, 0] != qualifiers[:, 1]) & both(qualifiers))

    def _compare_codes(self, pairs: Ints, words: Float32s, cosine: Float32s, edits: Ints) -> Measures:
        kind = self.field.kind
        by_kind = self._by_kind(pairs)
        if self.is_numbered or kind == "position":
            edits = np.where(edits > 0, _MANY_EDITS, 0)
            alignment.count_as_unmatched(words, edits > 0)
        nearness = self._nearness(pairs, by_kind)
        is_slip = (edits == 1) & (self.letter_counts[pairs[:, 0]] >= 4) & (kind not in ("year", "number"))
        agreement = by_kind
        if kind != "position":
            alike = np.where(nearness > 0, np.minimum(nearness / 8, 0.5), 0.5 * cosine)
            agreement = np.max([by_kind, 0.6 * is_slip, alike], axis=0)
        relation = relations.relation_of_codes(agreement, by_kind, is_slip)
        conflict = self._conflicts(pairs, by_kind > 0)
        has_conflict = conflict > 0
        relation[has_conflict] = relations.UNRELATED
        agreement = np.where(has_conflict, 0, agreement)
        by_kind = np.where(has_conflict, 0, by_kind).astype(np.float32)
        edits[has_conflict] = _MANY_EDITS
        nearness[has_conflict] = 0
        return Measures(agreement, relation, by_kind, cosine, edits, nearness, words, conflict)

    def _of_first_forms(self, kind: str, describe: Any, missing: object) -> list[Any]:
        if self.field.kind != kind:
            return [missing] * len(self.field)
        return [describe(readings[0]) if readings else missing for readings in self.field.forms]

    @cached_property
    def is_abbreviated(self) -> Bools:
        """A person's name that has only initials, or only one word."""
        return np.array(self._of_first_forms("person", lambda name: name.is_abbreviated, False), np.bool_)

    @cached_property
    def _given_names(self) -> Ints:
        """A number for each first name that is written out; else 0."""
        names = self._of_first_forms("person", lambda name: "" if name.is_abbreviated else name.given[0], "")
        return number_keys(names, "")

    @cached_property
    def _family_names(self) -> Ints:
        return number_keys(self._of_first_forms("person", lambda name: name.family, None))

    @cached_property
    def _has_marks(self) -> Bools:
        return np.array(self._of_first_forms("person", lambda name: bool(name.marks), False), np.bool_)

    @cached_property
    def _may_fit_unlike_words(self) -> Bools:
        return np.array(
            [len(readings) > 1 or any(map(may_fit_unlike_words, readings)) for readings in self.field.forms],
            np.bool_,
        )

    @cached_property
    def qualifiers(self) -> Ints:
        """A number for what a value has beside its words: a legal form, Mr, Jr. or Road; 0 for nothing."""
        qualifiers = [
            getattr(readings[0], "qualifiers", ()) if readings else () for readings in self.field.forms
        ]
        return number_keys(qualifiers, ())

    @cached_property
    def _by_chance(self) -> Float32s:
        """The similarities of random pairs of values, ascending."""
        name = f"{self.field.name}: by chance"
        return self.statistics.fact(name, lambda: np.sort(self._by_kind(self._random_pairs())))

    def _random_pairs(self) -> Ints:
        keys = self.field.keys()
        values = sample_by_key(keys, _RANDOM_PAIRS)
        one_group = np.zeros(len(values), np.int64)
        draws = range(_RANDOM_PAIRS // max(len(values), 1))
        pairs = [random_partners(keys[values], one_group, draw) for draw in draws]
        return distinct_pairs(values[np.concatenate(pairs)])

    def _nearness(self, pairs: Ints, by_kind: Float32s) -> Float32s:
        """How surprising it is, in nats, that two values lie so close. Zero for kinds without a distance."""
        if self._quantiles is not None:
            as_close = 2 * np.nan_to_num(abs(np.diff(self._quantiles[pairs])[:, 0]), nan=1)
        elif self.field.kind == "position":
            as_close = 1 - np.searchsorted(self._by_chance, by_kind) / max(len(self._by_chance), 1)
        else:
            return np.zeros(len(pairs), np.float32)
        count = self.statistics.total(f"{self.field.name}: values", len(self.field))
        return np.asarray(np.maximum(-np.log(as_close + 1 / (count + 1)), 0), np.float32)


def _overlap(words: Float32s, cosine: Float32s) -> Float32s:
    """The mean of the cosine and of the Dice coefficient of the aligned words, where near ones count less."""
    equal = words[:, alignment.EQUAL_WORDS]
    near = words[:, alignment.TYPOS] + words[:, alignment.SHORTENED]
    unmatched = both_sides(words, alignment.UNMATCHED).sum(axis=1)
    dice = (equal + _NEAR_WORD * near) / (equal + near + unmatched / 2 + 1e-6)
    return np.asarray((cosine + dice) / 2)


def _are_numbered(spellings: list[str]) -> bool:
    """Most values are one character from the next, as running numbers are. Then that is no sign of a typo."""
    ordered = sorted(set(spellings))
    if len(ordered) < 10:
        return False
    edits = process.cpdist(ordered[:-1], ordered[1:], scorer=OSA.distance, score_cutoff=1)
    return bool(np.mean(edits <= 1) > 0.4)
