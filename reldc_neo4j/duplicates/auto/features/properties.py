"""What one property says about two clusters.

One pair of values, a close and usual one, is *described* in full. The last features sum up the other pairs.
Words weigh by their *information*: how surprising they are among the property's values, in nats.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints
from reldc_neo4j.duplicates.auto import relations
from reldc_neo4j.duplicates.auto.fields import ORDERED_KINDS, PHRASE_KINDS
from reldc_neo4j.duplicates.auto.value_measures import Measures
from reldc_neo4j.engine.features import FeatureFamily, log_count, low_and_high
from reldc_neo4j.matching import alignment
from reldc_neo4j.matching.alignment import both_sides
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.person import FITS
from reldc_neo4j.matching.tokens import UNSEEN_VALUES


class PropertyStatistics(NamedTuple):
    kind: Kind
    is_name: bool  # the first property of the rule
    is_numbered: bool
    distinct_values: int
    filled_clusters: int  # those that have a value


class AllValuePairs(NamedTuple):
    """For each pair of clusters, over all its pairs of values, which count by how many members have them."""

    mean_agreement: Floats
    clashing_share: Floats
    incompatible_share: Floats  # of values that are written in full, and that their kind rules out
    described_share: Floats
    best_agreement: Floats  # among values that are written in full


@dataclass(frozen=True, eq=False)
class ValuePairs:
    """The described values of each pair of clusters."""

    measures: Measures
    have_other_qualifiers: Bools
    all_pairs: AllValuePairs
    # These are [pair, side].
    word_counts: Ints
    letter_counts: Ints
    is_abbreviated: Bools
    members: Float32s  # of the cluster, that have the value
    bearers: Ints  # all nodes that have it
    other_holders: Ints  # the clusters that have it, beside the pair's two

    @property
    def words(self) -> Float32s:
        return self.measures.words

    @cached_property
    def matched(self) -> Float32s:
        """The information in the words that have a counterpart."""
        words = self.words
        return words[:, alignment.EQUAL_WORDS] + words[:, alignment.TYPOS] + words[:, alignment.SHORTENED]


PROPERTY = FeatureFamily[ValuePairs, PropertyStatistics]("property")


@PROPERTY.several("person", "phrase", "identifier", "contact", "email", "address", "position", "date")
def kind_of_value(pairs: ValuePairs, statistics: PropertyStatistics) -> list[bool]:
    """The same difference means more in some kinds than in others."""
    kind = statistics.kind
    is_contact = kind in ("phone", "email", "url")
    return [
        kind == "person",
        kind in PHRASE_KINDS,
        kind == "code" or is_contact,
        is_contact,
        kind == "email",
        kind == "address",
        kind == "position",
        kind == "date",
    ]


@PROPERTY.feature
def is_running_number(pairs: ValuePairs, statistics: PropertyStatistics) -> bool:
    """Most values are one character from another, so that is no sign of a typo."""
    return statistics.is_numbered


@PROPERTY.feature
def is_ordered(pairs: ValuePairs, statistics: PropertyStatistics) -> bool:
    """The values are numbers, years or dates, which can be near each other."""
    return statistics.kind in ORDERED_KINDS


@PROPERTY.feature
def is_quantity(pairs: ValuePairs, statistics: PropertyStatistics) -> bool:
    """The values are amounts, such as prices."""
    return statistics.kind == "number"


@PROPERTY.feature
def is_name(pairs: ValuePairs, statistics: PropertyStatistics) -> bool:
    """The property is the one that names the node."""
    return statistics.is_name


@PROPERTY.feature
def variety(pairs: ValuePairs, statistics: PropertyStatistics) -> float:
    """Zero if each cluster has a value of its own, and low for a category."""
    share = (statistics.distinct_values + 5) / (statistics.filled_clusters + 5)
    return float(np.log(share).clip(-6, 0) / 3)


@PROPERTY.several(*relations.NAMES)
def relation(pairs: ValuePairs, statistics: PropertyStatistics) -> list[Bools]:
    """How the two values differ: by a slip, an added word, another number and so on."""
    return [pairs.measures.relation == level for level in range(len(relations.NAMES))]


@PROPERTY.feature
def agreement(pairs: ValuePairs, statistics: PropertyStatistics) -> Float32s:
    """All measures of likeness in one number."""
    return pairs.measures.agreement


@PROPERTY.feature
def similarity_by_kind(pairs: ValuePairs, statistics: PropertyStatistics) -> Float32s:
    """What the kind knows: initials, nicknames, acronyms, a date without its day."""
    return pairs.measures.by_kind


@PROPERTY.feature
def fits_by_kind(pairs: ValuePairs, statistics: PropertyStatistics) -> Bools:
    """The kind sees nothing in one value that contradicts the other."""
    return pairs.measures.by_kind >= FITS


@PROPERTY.feature
def cosine(pairs: ValuePairs, statistics: PropertyStatistics) -> Float32s:
    """The overlap of words and of trigrams."""
    return pairs.measures.cosine


@PROPERTY.several("one", "two")
def within_edits(pairs: ValuePairs, statistics: PropertyStatistics) -> list[Bools]:
    """So few changes of a character turn one value into the other."""
    return [pairs.measures.edits <= 1, pairs.measures.edits <= 2]


@PROPERTY.feature
def nearness(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """How surprising it is that two numbers, dates or positions lie so close."""
    return np.minimum(pairs.measures.nearness, 8) / 4


@PROPERTY.feature
def holders_by_chance(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """How many other values would hold the matched words by chance, as a logarithm."""
    return np.asarray(np.clip(_log_values(statistics) - pairs.matched, -14, 6) / 4)


@PROPERTY.feature
def matched_words_are_common(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """Near -1 if the matched words single out one value, and near 1 if they do not."""
    return np.asarray(np.tanh((_log_values(statistics) - pairs.matched + 3) / 2))


@PROPERTY.feature
def matched_information(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """How much the matched words say."""
    return log_count(pairs.matched / 3, 50)


@PROPERTY.feature
def is_copied_text(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """Long texts that share nearly every word are copies, however many others have those words."""
    equal_words = pairs.words[:, alignment.EQUAL_COUNT]
    longer = np.maximum(*pairs.word_counts.T)
    equal_share = equal_words / np.maximum(longer, 1)
    return np.asarray(equal_share**2 * log_count(equal_words, 100))


@PROPERTY.feature
def mistyped_share(pairs: ValuePairs, statistics: PropertyStatistics) -> Float32s:
    """How much of the match rests on words with a typo."""
    return pairs.words[:, alignment.TYPOS] / (pairs.matched + 1)


@PROPERTY.feature
def typo_is_a_known_word(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """A true slip makes a word that is seldom met elsewhere."""
    has_typo = pairs.words[:, alignment.TYPOS] > 0
    rarest_possible = np.log(statistics.distinct_values + UNSEEN_VALUES)
    commonness = np.clip(rarest_possible - pairs.words[:, alignment.RAREST_TYPO] + 1, 0, 4)
    return np.asarray(has_typo * commonness / 2)


@PROPERTY.feature
def shortened_share(pairs: ValuePairs, statistics: PropertyStatistics) -> Float32s:
    """How much of the match rests on abbreviations."""
    return pairs.words[:, alignment.SHORTENED] / (pairs.matched + 1)


@PROPERTY.of_each_side
def unmatched_share(pairs: ValuePairs, statistics: PropertyStatistics) -> Float32s:
    """How much of a value's information has no counterpart."""
    unmatched = both_sides(pairs.words, alignment.UNMATCHED)
    return np.asarray(unmatched / (unmatched + pairs.matched[:, None] + 1e-6))


@PROPERTY.of_each_side
def has_unmatched_word(pairs: ValuePairs, statistics: PropertyStatistics) -> Bools:
    """On one side only, a word was added. On both sides, one was replaced."""
    return both_sides(pairs.words, alignment.UNMATCHED) > 0


@PROPERTY.of_each_side
def unmatched_word_rarity(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """A rare word without a counterpart tells two things apart, and a common one may be filler."""
    rarest = both_sides(pairs.words, alignment.RAREST_UNMATCHED)
    rarity = np.clip(rarest - _log_values(statistics), -5, 1) / 3 + 2
    return np.where(rarest > 0, rarity, 0)


@PROPERTY.of_each_side
def has_unmatched_number(pairs: ValuePairs, statistics: PropertyStatistics) -> Bools:
    """A number, such as that of a model or a volume, that the other value lacks."""
    return both_sides(pairs.words, alignment.UNMATCHED_NUMBERS) > 0


@PROPERTY.feature
def equal_numbers(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """The information in the numbers that both values have."""
    return np.minimum(pairs.words[:, alignment.EQUAL_NUMBERS], 8) / 6


@PROPERTY.several("words", "numbers")
def reordered(pairs: ValuePairs, statistics: PropertyStatistics) -> list[Bools]:
    """What both values have stands in another order."""
    return [pairs.words[:, alignment.REORDERED] > 0, pairs.words[:, alignment.NUMBERS_REORDERED] > 0]


@PROPERTY.of_each_side
def word_count(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """One word of difference means more in a short value."""
    return log_count(pairs.word_counts, 100)


@PROPERTY.feature
def letters_of_the_shorter(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """Very short values are alike by chance."""
    return log_count(np.minimum(*pairs.letter_counts.T), 15)


@PROPERTY.of_each_side
def is_abbreviated(pairs: ValuePairs, statistics: PropertyStatistics) -> Bools:
    """A person's name that has only initials, or only one word."""
    return pairs.is_abbreviated


@PROPERTY.feature
def have_other_qualifiers(pairs: ValuePairs, statistics: PropertyStatistics) -> Bools:
    """Two legal forms, titles or types of street that differ."""
    return pairs.have_other_qualifiers


@PROPERTY.of_each_side
def other_holders(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """How many other clusters have exactly this value."""
    return log_count(pairs.other_holders)


@PROPERTY.several("rarer", "commoner")
def value_rarity(pairs: ValuePairs, statistics: PropertyStatistics) -> list[Floats]:
    """The inverse frequency of each whole value."""
    return [
        np.minimum(np.log((statistics.filled_clusters + 3) / (holders + 1)), 8) / 4
        for holders in low_and_high(*pairs.other_holders.T)
    ]


@PROPERTY.feature
def mean_agreement(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """How well a random member of one cluster agrees with one of the other."""
    return pairs.all_pairs.mean_agreement


@PROPERTY.feature
def clashing_share(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """The share of pairs of members whose values have hardly anything in common."""
    return pairs.all_pairs.clashing_share


@PROPERTY.feature
def incompatible_full_names(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """The share of pairs of members whose full names cannot be one person's."""
    return pairs.all_pairs.incompatible_share * (statistics.kind == "person")


@PROPERTY.feature
def described_share(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """The share of pairs of members that have the described values."""
    return pairs.all_pairs.described_share


@PROPERTY.feature
def better_agreement_elsewhere(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """By how much a less usual pair of values agrees better."""
    return np.maximum(pairs.all_pairs.best_agreement - pairs.measures.agreement, 0)


@PROPERTY.feature
def difference_recurs_in_the_clusters(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """Each of two different values is held by several members of its cluster."""
    return np.asarray(log_count(np.minimum(*pairs.members.T) - 1, 4) * (pairs.measures.agreement < 1))


@PROPERTY.feature
def difference_recurs_in_the_graph(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """Two forms that are both met often are no slip of the pen."""
    return np.asarray(log_count(np.minimum(*pairs.bearers.T) - 1, 30) * (pairs.measures.agreement < 1))


def _log_values(statistics: PropertyStatistics) -> np.float64:
    return np.float64(np.log(statistics.distinct_values + 1))
