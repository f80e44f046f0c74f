"""What two clusters' whole records say, whichever property holds a word, and how far the pair stands out."""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, both
from reldc_neo4j.compute.sparse import LARGEST, TOTAL
from reldc_neo4j.engine.features import FeatureFamily, log_count


class RecordStatistics(NamedTuple):
    clusters: int

    @property
    def greatest_rarity(self) -> np.float64:
        return np.float64(np.log(self.clusters + 10))


class RecordPairs(NamedTuple):
    cosine: Float32s
    # What both records have, as `overlaps` gives it. Words and numbers weigh by their rarity.
    shared_words: Float32s
    shared_numbers: Float32s
    shared_identifiers: Float32s  # numbers that very few records have
    # What each record has in all, as [pair, side].
    words: Float32s
    numbers: Float32s
    identifiers: Float32s


RECORD = FeatureFamily[RecordPairs, RecordStatistics]("record")


@RECORD.several("plain", "cubed")
def cosine(pairs: RecordPairs, statistics: RecordStatistics) -> list[Float32s]:
    """The overlap of all words and trigrams. Its cube tells very close records apart."""
    return [pairs.cosine, pairs.cosine**3]


@RECORD.of_each_side
def shared_share(pairs: RecordPairs, statistics: RecordStatistics) -> Float32s:
    """How much of a record's words the other has too."""
    return pairs.shared_words[:, TOTAL, None] / pairs.words


@RECORD.several("word", "number")
def rarest_shared(pairs: RecordPairs, statistics: RecordStatistics) -> list[Floats]:
    """One very rare word in common can decide a pair."""
    return [
        pairs.shared_words[:, LARGEST] / statistics.greatest_rarity,
        pairs.shared_numbers[:, LARGEST] / statistics.greatest_rarity,
    ]


@RECORD.of_each_side
def unshared_numbers(pairs: RecordPairs, statistics: RecordStatistics) -> Float32s:
    """How much of a record's numbers the other lacks."""
    return (pairs.numbers - pairs.shared_numbers[:, TOTAL, None]) / (pairs.numbers + 1)


@RECORD.feature
def shares_an_identifier(pairs: RecordPairs, statistics: RecordStatistics) -> Bools:
    """Both have a number that hardly any other record has, such as that of a model."""
    return pairs.shared_identifiers[:, TOTAL] > 0


@RECORD.feature
def identifiers_differ(pairs: RecordPairs, statistics: RecordStatistics) -> Bools:
    """Each has such a number that the other lacks."""
    return np.asarray(np.minimum(*pairs.identifiers.T) > pairs.shared_identifiers[:, TOTAL])


class RankedPairs(NamedTuple):
    cosine: Float32s
    # These are [pair, side]. A lead is by how much the cosine exceeds that with another record.
    lead_on_the_nearest: Float32s
    lead_on_the_third: Float32s
    is_exclusive: Bools  # its source holds each entity once


STANDING_OUT = FeatureFamily[RankedPairs, RecordStatistics]("standing out")


@STANDING_OUT.feature
def own_cosine(pairs: RankedPairs, statistics: RecordStatistics) -> Float32s:
    """What the leads start from."""
    return pairs.cosine


@STANDING_OUT.of_each_side
def lead_on_the_nearest(pairs: RankedPairs, statistics: RecordStatistics) -> Float32s:
    """A pair that is far closer than either side is to anything else is seldom chance."""
    return 2 * pairs.lead_on_the_nearest


@STANDING_OUT.of_each_side
def is_the_nearest(pairs: RankedPairs, statistics: RecordStatistics) -> Float32s:
    """Near 1 if the other side is clearly the nearest record, and near -1 if it is clearly not."""
    return np.tanh(15 * pairs.lead_on_the_nearest)


@STANDING_OUT.of_each_side
def lead_on_the_third(pairs: RankedPairs, statistics: RecordStatistics) -> Float32s:
    """It stays large where an entity has three or four records."""
    return 2 * pairs.lead_on_the_third


@STANDING_OUT.feature
def both_are_exclusive(pairs: RankedPairs, statistics: RecordStatistics) -> Bools:
    """Each source holds an entity once, so only the nearest record can be right."""
    return both(pairs.is_exclusive)


@RECORD.feature
@STANDING_OUT.feature
def graph_size(pairs: RecordPairs | RankedPairs, statistics: RecordStatistics) -> Floats:
    """In a small graph, every word is rare and every pair stands out."""
    return log_count(statistics.clusters, 300)
