"""What two clusters' whole records say, whichever property holds a word, and how the pair stands out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Ints, both
from reldc_neo4j.compute.sparse import (
    LARGEST,
    TOTAL,
    Matrix,
    as_rows,
    binary,
    column_counts,
    overlaps,
    products,
)
from reldc_neo4j.duplicates.auto.features import Evidence, feature_table, log_count, low_and_high
from reldc_neo4j.duplicates.auto.statistics import Statistics

RECORD, STANDING_OUT = "all values together", "rank among similar nodes"
# A word that at most this many clusters have may be a model number or another identifier.
_RARE_HOLDERS = 4


class NearestRecords(NamedTuple):
    """For each cluster, the most similar others when it was last searched for."""

    clusters: Ints  # [cluster, slot]; -1 for none
    beyond: Float32s  # the cosines with those that are not at hand


class RecordComparison:
    def __init__(
        self,
        vectors: Matrix,
        is_number: Bools,
        nearest: NearestRecords,
        is_exclusive: Bools,
        statistics: Statistics,
    ) -> None:
        """`vectors` have unit length, and start with the words."""
        self._vectors, self._is_exclusive = as_rows(vectors), is_exclusive
        self._count = statistics.total("clusters", vectors.shape[0])
        words = binary(vectors[:, : len(is_number)])
        holders = statistics.counts("clusters by word", "words", column_counts(words))
        self._rarities = np.log((self._count + 10) / np.maximum(holders - 1, 1)).astype(np.float32)
        self._words, self._word_totals = as_rows(words), words @ self._rarities
        self._number_rarities = self._rarities * is_number
        self._identifiers = (is_number & (holders <= _RARE_HOLDERS)).astype(np.float32)
        self._identifier_counts, self._number_totals = (
            words @ self._identifiers,
            words @ self._number_rarities,
        )
        self.closest_cosines = np.hstack([self._cosines_with(nearest.clusters), nearest.beyond])
        closest = np.pad(nearest.clusters, ((0, 0), (0, nearest.beyond.shape[1])), constant_values=-1)
        order = np.argsort(-self.closest_cosines, axis=1)[:, :4]
        # [cluster, rank]
        self._ranked = np.take_along_axis(closest.astype(np.int32), order, axis=1)
        self._ranked_cosines = np.take_along_axis(self.closest_cosines, order, axis=1)

    def describe(self, pairs: Ints) -> Iterator[Evidence]:
        rows = np.flatnonzero(both(self._word_totals[pairs] > 0))
        pairs = pairs[rows]
        cosine = np.minimum(products(self._vectors, pairs), 1)
        words, numbers, identifiers = (
            overlaps(self._words, pairs, scores) if scores.any() else np.zeros((len(pairs), 4), np.float32)
            for scores in (self._rarities, self._number_rarities, self._identifiers)
        )
        scale = np.log(self._count + 10)
        features = feature_table(
            len(rows),
            cosine,
            cosine**3,
            *low_and_high(*(words[:, TOTAL] / self._word_totals[pairs].T)),
            words[:, LARGEST] / scale,
            numbers[:, LARGEST] / scale,
            *low_and_high(
                *((self._number_totals[pairs].T - numbers[:, TOTAL]) / (self._number_totals[pairs].T + 1))
            ),
            identifiers[:, TOTAL] > 0,
            np.minimum(*self._identifier_counts[pairs].T) > identifiers[:, TOTAL],
            log_count(self._count, 300),
        )
        yield Evidence(RECORD, "record", rows, cosine, features)
        yield self._standing_out(rows, pairs, cosine)

    def _standing_out(self, rows: Ints, pairs: Ints, cosine: Float32s) -> Evidence:
        """A pair that is far closer than either is to anything else is seldom chance."""
        margins, depths = [], []
        for own, other in (pairs.T, pairs.T[::-1]):
            is_other, rivals = other == self._ranked.take(own, 0).T, self._ranked_cosines.take(own, 0).T
            first = np.where(is_other[0], rivals[1], rivals[0])
            third = np.where(is_other[0] | is_other[1] | is_other[2], rivals[3], rivals[2])
            margins.append(np.maximum(cosine - first, -0.5))
            depths.append(np.maximum(cosine - third, -0.5))
        least, most = low_and_high(*margins)
        features = feature_table(
            len(rows),
            cosine,
            2 * least,
            2 * most,
            np.tanh(15 * least),
            np.tanh(15 * most),
            *(2 * depth for depth in low_and_high(*depths)),
            both(self._is_exclusive[pairs]),
            log_count(self._count, 300),
        )
        return Evidence(STANDING_OUT, "standing out", rows, np.clip(0.25 + least + most, 0, 0.99), features)

    def _cosines_with(self, closest: Ints) -> Float32s:
        owners, slots = np.nonzero(closest >= 0)
        cosines = np.zeros(closest.shape, np.float32)
        cosines[owners, slots] = products(self._vectors, np.column_stack([owners, closest[owners, slots]]))
        return cosines
