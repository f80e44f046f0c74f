"""Compares two clusters' whole records, and ranks the pair among each side's most similar records."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Ints, both
from reldc_neo4j.compute.sparse import Matrix, as_rows, binary, column_counts, overlaps, products
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.features.records import (
    RECORD,
    STANDING_OUT,
    RankedPairs,
    RecordPairs,
    RecordStatistics,
)
from reldc_neo4j.engine.statistics import Statistics

ALL_VALUES = "all values together"
RANK = "rank among similar nodes"
# A word that at most this many clusters have may be a model number or another identifier.
_RARE_HOLDERS = 4
_RANKS = 4  # the nearest records that a pair is compared with
_LEAST_LEAD = -0.5  # a pair that trails by more, in cosine, counts as trailing by this much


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
        self._vectors = as_rows(vectors)
        self._is_exclusive = is_exclusive
        self._statistics = RecordStatistics(statistics.total("clusters", vectors.shape[0]))

        words = binary(vectors[:, : len(is_number)])
        holders = statistics.counts("clusters by word", "words", column_counts(words))
        self._words = as_rows(words)
        # For each word:
        self._rarities = np.log((self._statistics.clusters + 10) / np.maximum(holders - 1, 1)).astype(
            np.float32
        )
        self._number_rarities = self._rarities * is_number
        self._is_identifier = (is_number & (holders <= _RARE_HOLDERS)).astype(np.float32)
        # For each cluster:
        self._word_totals = words @ self._rarities
        self._number_totals = words @ self._number_rarities
        self._identifier_counts = words @ self._is_identifier

        self.closest_cosines = np.hstack([self._cosines_with(nearest.clusters), nearest.beyond])
        closest = np.pad(nearest.clusters, ((0, 0), (0, nearest.beyond.shape[1])), constant_values=-1)
        order = np.argsort(-self.closest_cosines, axis=1)[:, :_RANKS]
        # [cluster, rank]
        self._ranked = np.take_along_axis(closest.astype(np.int32), order, axis=1)
        self._ranked_cosines = np.take_along_axis(self.closest_cosines, order, axis=1)

    def describe(self, pairs: Ints) -> Iterator[Evidence]:
        rows = np.flatnonzero(both(self._word_totals[pairs] > 0))
        pairs = pairs[rows]
        cosine = np.minimum(products(self._vectors, pairs), 1)
        yield self._all_values(rows, pairs, cosine)
        yield self._standing_out(rows, pairs, cosine)

    def _all_values(self, rows: Ints, pairs: Ints, cosine: Float32s) -> Evidence:
        records = RecordPairs(
            cosine=cosine,
            shared_words=self._shared(pairs, self._rarities),
            shared_numbers=self._shared(pairs, self._number_rarities),
            shared_identifiers=self._shared(pairs, self._is_identifier),
            words=self._word_totals[pairs],
            numbers=self._number_totals[pairs],
            identifiers=self._identifier_counts[pairs],
        )
        features = RECORD.table(len(rows), records, self._statistics)
        return Evidence(ALL_VALUES, RECORD.name, rows, cosine, features)

    def _shared(self, pairs: Ints, weights: Float32s) -> Float32s:
        if not weights.any():
            return np.zeros((len(pairs), 4), np.float32)
        return overlaps(self._words, pairs, weights)

    def _standing_out(self, rows: Ints, pairs: Ints, cosine: Float32s) -> Evidence:
        # [pair, side, rank]. The other side of the pair is skipped where it is among the nearest.
        cosines = self._ranked_cosines.take(pairs, axis=0)
        is_partner = self._ranked.take(pairs, axis=0) == pairs[:, ::-1, None]
        is_in_the_first_three = is_partner[:, :, 0] | is_partner[:, :, 1] | is_partner[:, :, 2]
        nearest = np.where(is_partner[:, :, 0], cosines[:, :, 1], cosines[:, :, 0])
        third = np.where(is_in_the_first_three, cosines[:, :, 3], cosines[:, :, 2])
        ranked = RankedPairs(
            cosine=cosine,
            lead_on_the_nearest=np.maximum(cosine[:, None] - nearest, _LEAST_LEAD),
            lead_on_the_third=np.maximum(cosine[:, None] - third, _LEAST_LEAD),
            is_exclusive=self._is_exclusive[pairs],
        )
        agreement = np.clip(0.25 + np.add(*ranked.lead_on_the_nearest.T), 0, 0.99)
        features = STANDING_OUT.table(len(rows), ranked, self._statistics)
        return Evidence(RANK, STANDING_OUT.name, rows, agreement, features)

    def _cosines_with(self, closest: Ints) -> Float32s:
        owners, slots = np.nonzero(closest >= 0)
        cosines = np.zeros(closest.shape, np.float32)
        cosines[owners, slots] = products(self._vectors, np.column_stack([owners, closest[owners, slots]]))
        return cosines
