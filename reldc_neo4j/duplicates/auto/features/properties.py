"""What one property says about two clusters.

One pair of values, a close and usual one, is *described* in full. The last features sum up the other pairs.
Words weigh by their *information*: how surprising they are among the property's values, in nats.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints, both, either
from reldc_neo4j.duplicates.auto import relations
from reldc_neo4j.duplicates.auto.fields import ORDERED_KINDS, PHRASE_KINDS
from reldc_neo4j.duplicates.auto.holders import Holders
from reldc_neo4j.duplicates.auto.value_measures import MARKERS, Measures
from reldc_neo4j.engine.features import AGAINST, CONTEXT, FOR, FeatureFamily, log_count
from reldc_neo4j.matching import alignment
from reldc_neo4j.matching.alignment import both_sides
from reldc_neo4j.matching.conflicts import Conflict
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.person import FITS
from reldc_neo4j.matching.tokens import UNSEEN_VALUES


class PropertyStatistics(NamedTuple):
    kind: Kind
    is_numbered: bool
    distinct_values: int
    filled_clusters: int  # those that have a value
    usual_word_count: float
    values_of_a_node: float
    holders: Holders


class AllValuePairs(NamedTuple):
    """For each pair of clusters, over all its pairs of values, which count by how many members have them."""

    mean_agreement: Floats
    clashing_share: Floats
    incompatible_share: Floats  # of values that are written in full, and that their kind rules out
    best_agreement: Floats  # among values that are written in full


@dataclass(frozen=True, eq=False)
class ValuePairs:
    """The described values of each pair of clusters."""

    measures: Measures
    have_other_qualifiers: Bools
    all_pairs: AllValuePairs
    # These are [pair, side].
    word_counts: Ints
    markers: Ints  # as `ValueMeasurer.markers`
    is_abbreviated: Bools
    members: Float32s  # of the cluster, that have the value
    sizes: Ints  # of the cluster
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


NAME = "name"  # the property that names the node has these features too, and an encoder of its own
PROPERTY = FeatureFamily[ValuePairs, PropertyStatistics]("property")


@PROPERTY.several(
    CONTEXT, "person", "phrase", "identifier", "contact", "email", "address", "position", "date"
)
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


@PROPERTY.feature(CONTEXT)
def is_running_number(pairs: ValuePairs, statistics: PropertyStatistics) -> bool:
    """Most values are one character from another, so that is no sign of a typo."""
    return statistics.is_numbered


@PROPERTY.feature(CONTEXT)
def is_ordered(pairs: ValuePairs, statistics: PropertyStatistics) -> bool:
    """The values are numbers, years or dates, which can be near each other."""
    return statistics.kind in ORDERED_KINDS


@PROPERTY.feature(CONTEXT)
def is_quantity(pairs: ValuePairs, statistics: PropertyStatistics) -> bool:
    """The values are amounts, such as prices."""
    return statistics.kind == "number"


@PROPERTY.feature(CONTEXT)
def variety(pairs: ValuePairs, statistics: PropertyStatistics) -> float:
    """Zero if each cluster has a value of its own, and low for a category."""
    share = (statistics.distinct_values + 5) / (statistics.filled_clusters + 5)
    return float(np.log(share).clip(-6, 0) / 3)


@PROPERTY.feature(FOR)
def agreement(pairs: ValuePairs, statistics: PropertyStatistics) -> Float32s:
    """All measures of likeness in one number."""
    return pairs.measures.agreement


@PROPERTY.feature(FOR)
def similarity_by_kind(pairs: ValuePairs, statistics: PropertyStatistics) -> Float32s:
    """What the kind knows: initials, nicknames, acronyms, a date without its day."""
    return pairs.measures.by_kind


@PROPERTY.feature(FOR)
def fits_by_kind(pairs: ValuePairs, statistics: PropertyStatistics) -> Bools:
    """The kind sees nothing in one value that contradicts the other."""
    return pairs.measures.by_kind >= FITS


@PROPERTY.feature(FOR)
def cosine(pairs: ValuePairs, statistics: PropertyStatistics) -> Float32s:
    """The overlap of words and of trigrams."""
    return pairs.measures.cosine


@PROPERTY.several(FOR, "one", "two")
def within_edits(pairs: ValuePairs, statistics: PropertyStatistics) -> list[Bools]:
    """So few changes of a character turn one value into the other."""
    return [pairs.measures.edits <= 1, pairs.measures.edits <= 2]


@PROPERTY.feature(FOR)
def nearness(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """How surprising it is that two numbers, dates or positions lie so close."""
    return np.minimum(pairs.measures.nearness, 8) / 4


@PROPERTY.feature(AGAINST)
def holders_by_chance(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """How many other values would hold the matched words by chance, as a logarithm."""
    return np.asarray(np.clip(_log_values(statistics) - pairs.matched, -14, 6) / 4)


@PROPERTY.feature(FOR)
def matched_information(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """How much the matched words say."""
    return log_count(pairs.matched / 3, 50)


@PROPERTY.feature(FOR)
def is_copied_text(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """Long texts that share nearly every word are copies, however many others have those words."""
    equal_words = pairs.words[:, alignment.EQUAL_COUNT]
    longer = np.maximum(*pairs.word_counts.T)
    equal_share = equal_words / np.maximum(longer, 1)
    return np.asarray(equal_share**2 * log_count(equal_words, 100))


@PROPERTY.of_each_side(AGAINST)
def unmatched_share(pairs: ValuePairs, statistics: PropertyStatistics) -> Float32s:
    """How much of a value's information has no counterpart."""
    unmatched = both_sides(pairs.words, alignment.UNMATCHED)
    return np.asarray(unmatched / (unmatched + pairs.matched[:, None] + 1e-6))


@PROPERTY.of_each_side(AGAINST)
def has_unmatched_word(pairs: ValuePairs, statistics: PropertyStatistics) -> Bools:
    """On one side only, a word was added. On both sides, one was replaced."""
    return both_sides(pairs.words, alignment.UNMATCHED) > 0


@PROPERTY.of_each_side(AGAINST)
def unmatched_word_rarity(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """A rare word without a counterpart tells two things apart, and a common one may be filler."""
    rarest = both_sides(pairs.words, alignment.RAREST_UNMATCHED)
    rarity = np.clip(rarest - _log_values(statistics), -5, 1) / 3 + 2
    return np.where(rarest > 0, rarity, 0)


@PROPERTY.of_each_side(AGAINST)
def has_unmatched_number(pairs: ValuePairs, statistics: PropertyStatistics) -> Bools:
    """A number, such as that of a model or a volume, that the other value lacks."""
    return both_sides(pairs.words, alignment.UNMATCHED_NUMBERS) > 0


@PROPERTY.feature(FOR)
def equal_numbers(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """The information in the numbers that both values have."""
    return np.minimum(pairs.words[:, alignment.EQUAL_NUMBERS], 8) / 6


@PROPERTY.several(AGAINST, "words", "numbers")
def reordered(pairs: ValuePairs, statistics: PropertyStatistics) -> list[Bools]:
    """What both values have stands in another order."""
    return [pairs.words[:, alignment.REORDERED] > 0, pairs.words[:, alignment.NUMBERS_REORDERED] > 0]


@PROPERTY.feature(AGAINST)
def have_other_qualifiers(pairs: ValuePairs, statistics: PropertyStatistics) -> Bools:
    """Two legal forms, titles or types of street that differ."""
    return pairs.have_other_qualifiers


@PROPERTY.feature(FOR)
def mean_agreement(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """How well a random member of one cluster agrees with one of the other."""
    return pairs.all_pairs.mean_agreement


@PROPERTY.feature(AGAINST)
def clashing_share(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """The share of pairs of members whose values have hardly anything in common."""
    return pairs.all_pairs.clashing_share


@PROPERTY.feature(AGAINST)
def incompatible_full_names(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """The share of pairs of members whose full names cannot be one person's."""
    return pairs.all_pairs.incompatible_share * (statistics.kind == "person")


@PROPERTY.feature(FOR)
def best_agreement(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """That of the closest two values that are written in full, however few members have them."""
    return np.maximum(pairs.all_pairs.best_agreement, pairs.measures.agreement)


@PROPERTY.feature(FOR)
def share_a_value(pairs: ValuePairs, statistics: PropertyStatistics) -> Bools:
    """Some member, or some alias, of each side has one value."""
    return np.asarray(best_agreement(pairs, statistics) == 1)


@PROPERTY.of_each_side(FOR)
def members_with_the_value(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """One stray member must be no bridge between two clusters."""
    return np.asarray(np.minimum(pairs.members / pairs.sizes, 1))


@PROPERTY.several(FOR, "extended", "slip", "shortened", "equal")
def differ_at_most_as(pairs: ValuePairs, statistics: PropertyStatistics) -> list[Bools]:
    """Steps on the way from an added word to equal values."""
    steps = (relations.EXTENDED, relations.SLIP, relations.SHORTENED, relations.EQUAL)
    return [pairs.measures.relation >= step for step in steps]


@PROPERTY.feature(AGAINST)
def are_marked_apart(pairs: ValuePairs, statistics: PropertyStatistics) -> Bools:
    """Like values that a number, a title or any other conflict tells apart, or values with nothing alike."""
    return pairs.measures.relation <= relations.MARKED_APART


@PROPERTY.several(AGAINST, "any", *(own.name.lower() for own in Conflict if own))
def conflict(pairs: ValuePairs, statistics: PropertyStatistics) -> list[Bools]:
    """The kind of difference that changes the meaning: a negation, a sign, an amount and so on."""
    found = pairs.measures.conflict
    return [found > 0, *(found == own for own in Conflict if own)]


@PROPERTY.several(FOR, "whole", "given name", "family name")
def spelling(pairs: ValuePairs, statistics: PropertyStatistics) -> Float32s:
    """The likeness of the letters, which also tells how far apart two words are that are no slip."""
    return np.asarray(2 * pairs.measures.spelling.T - 1)


@PROPERTY.feature(AGAINST)
def rarest_match_is_common(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """A name that is a part of this one and of no third is likely its short form."""
    other_values = (statistics.distinct_values + UNSEEN_VALUES) * np.exp(
        -pairs.words[:, alignment.RAREST_MATCHED]
    )
    return log_count(other_values, 100)


@PROPERTY.several(AGAINST, "or mistyped", "or shortened")
def unmatched_or_changed(pairs: ValuePairs, statistics: PropertyStatistics) -> list[Floats]:
    """The share of the information that is not in equal words."""
    words = pairs.words
    unmatched = np.maximum(*both_sides(words, alignment.UNMATCHED).T)
    total = unmatched + pairs.matched + 1
    mistyped = unmatched + words[:, alignment.TYPOS]
    return [mistyped / total, (mistyped + words[:, alignment.SHORTENED]) / total]


@PROPERTY.feature(AGAINST)
def typo_is_a_known_word(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """A true slip makes a word that is seldom met elsewhere. A replaced word counts as the worst typo."""
    has_typo = pairs.words[:, alignment.TYPOS] > 0
    rarest_possible = np.log(statistics.distinct_values + UNSEEN_VALUES)
    commonness = np.clip(rarest_possible - pairs.words[:, alignment.RAREST_TYPO] + 1, 0, 3)
    return np.where(
        both(both_sides(pairs.words, alignment.UNMATCHED_COUNT) > 0), 1.5, has_typo * commonness / 2
    )


@PROPERTY.of_each_side(AGAINST)
def unmatched_words(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """How many words have no counterpart."""
    return log_count(both_sides(pairs.words, alignment.UNMATCHED_COUNT), 30)


@PROPERTY.of_each_side(AGAINST)
def first_word_is_unmatched(pairs: ValuePairs, statistics: PropertyStatistics) -> Bools:
    """A brand or a given name comes first."""
    return both_sides(pairs.words, alignment.FIRST_UNMATCHED) > 0


@PROPERTY.of_each_side(AGAINST)
def last_word_is_unmatched(pairs: ValuePairs, statistics: PropertyStatistics) -> Bools:
    """The last word often says what a thing is: a river is not its valley."""
    return both_sides(pairs.words, alignment.LAST_UNMATCHED) > 0


@PROPERTY.several(AGAINST, *MARKERS)
def only_one_has(pairs: ValuePairs, statistics: PropertyStatistics) -> list[Bools]:
    """What belongs to a thing, or is a part of it, is named after it."""
    differing = np.bitwise_xor(*pairs.markers.T)
    return [differing & 1 << bit > 0 for bit in range(len(MARKERS))]


@PROPERTY.feature(AGAINST)
def either_is_abbreviated(pairs: ValuePairs, statistics: PropertyStatistics) -> Bools:
    """A person's name that has only initials, or only one word."""
    return either(pairs.is_abbreviated)


@PROPERTY.feature(AGAINST)
def holders_of_the_commoner(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """How many other clusters have exactly one of the two values."""
    return log_count(np.maximum(*pairs.other_holders.T))


@PROPERTY.feature(FOR)
def rarity_of_the_commoner(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """The inverse frequency of the whole value."""
    return np.asarray(np.minimum(value_rarity(pairs, statistics), 8) / 4)


@PROPERTY.several(AGAINST, "in the clusters", "in the graph")
def difference_recurs(pairs: ValuePairs, statistics: PropertyStatistics) -> list[Floats]:
    """Two forms that are both met often are no slip of the pen."""
    differ = pairs.measures.agreement < 1
    return [
        log_count(np.minimum(*pairs.members.T) - 1, 4) * differ,
        log_count(np.minimum(*pairs.bearers.T) - 1, 30) * differ,
    ]


@PROPERTY.several(CONTEXT, "words", "values")
def usual_length(pairs: ValuePairs, statistics: PropertyStatistics) -> list[Floats]:
    """Two descriptions of one thing may differ wholly, and so may two of its aliases."""
    return [log_count(statistics.usual_word_count, 60), 3 * log_count(statistics.values_of_a_node - 1, 2)]


@PROPERTY.several(CONTEXT, *Holders._fields)
def who_shares_a_value(pairs: ValuePairs, statistics: PropertyStatistics) -> list[float]:
    """A value whose holders have like names identifies one entity, and not a household or a town."""
    return [float(np.sqrt(share)) for share in statistics.holders]


def value_rarity(pairs: ValuePairs, statistics: PropertyStatistics) -> Floats:
    """Of the commoner of the two values, in nats."""
    return np.asarray(np.log((statistics.filled_clusters + 3) / (np.maximum(*pairs.other_holders.T) + 1)))


def _log_values(statistics: PropertyStatistics) -> np.float64:
    return np.float64(np.log(statistics.distinct_values + 1))
