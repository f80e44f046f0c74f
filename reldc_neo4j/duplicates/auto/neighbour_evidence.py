"""What one channel says about two clusters: how many items they share, how rare, and how many they should."""

from collections.abc import Sequence

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints, both
from reldc_neo4j.compute.sparse import (
    COUNT,
    LARGEST,
    PRODUCT,
    TOTAL,
    Matrix,
    as_rows,
    column_counts,
    overlaps,
    unit_rows,
    with_values,
)
from reldc_neo4j.duplicates.auto.channels import Channel
from reldc_neo4j.duplicates.auto.features import Evidence, feature_table, log_count, low_and_high
from reldc_neo4j.duplicates.auto.statistics import Statistics


def member_variety(channels: Sequence[Channel], counts: Sequence[Matrix], sizes: Ints) -> Floats:
    """For each cluster, its distinct neighbours for each member, up to 1. Mere copies show little."""
    direct = [
        np.diff(own.indptr) for one, own in zip(channels, counts, strict=True) if one.reach == "neighbours"
    ]
    return np.asarray(np.clip(np.max([np.ones(len(sizes)), *direct], axis=0) / sizes, 0, 1))


class NeighbourComparison:
    def __init__(
        self, channel: Channel, counts: Matrix, channel_count: int, variety: Floats, statistics: Statistics
    ) -> None:
        """`counts` is [cluster, item]: the members that have it. For "between", the items are clusters."""
        self.channel, self._channel_count, self._variety = channel, channel_count, variety
        counts.sort_indices()
        self._distinct = np.diff(counts.indptr)
        self._filled = statistics.total(f"{channel.name}: filled", np.count_nonzero(self._distinct))
        self.counts, self.holders = counts, column_counts(counts)
        if channel.reach != "between":
            self.holders = statistics.counts(channel.holders_name, channel.space, self.holders)
        # The two clusters do not make their own item common.
        self._rarities = np.log((self._filled + 3) / np.maximum(self.holders - 1, 1)).astype(np.float32)
        amounts = np.where(counts.data > 1, 1 + np.log(np.maximum(counts.data, 1)), counts.data)
        self.vectors = unit_rows(with_values(counts, amounts * self._rarities[counts.indices]))
        self._rows = as_rows(self.vectors)
        self._totals = counts.sum(axis=1)
        # Good and Turing's estimate: the chance that a further member's item is one that the cluster has.
        once = with_values(counts, counts.data <= 1).sum(axis=1)
        self._coverage = np.maximum(1 - once / np.maximum(self._totals, 1), 0)

    def describe(self, pairs: Ints) -> Evidence:
        reach = self.channel.reach
        if reach == "between":
            linked = self.vectors[pairs[:, 0], pairs[:, 1]] > 0 if len(pairs) else np.zeros(0)
            rows = np.flatnonzero(linked)
            shared = np.tile(np.array([1, 1, 0, 0], np.float32), (len(rows), 1))
        else:
            rows = np.flatnonzero(both(self._distinct[pairs] > 0))
            shared = overlaps(self._rows, pairs[rows], self._rarities)
        pairs, cosine = pairs[rows], np.minimum(shared[:, PRODUCT], 1)
        fewer, more = low_and_high(*self._distinct[pairs].T)
        expected = np.maximum(*(self._coverage[pairs] * self._distinct[pairs[:, ::-1]]).T)
        other_holders = np.where(shared[:, COUNT] > 0, (self._filled + 3) * np.exp(-shared[:, LARGEST]), 0)
        features = feature_table(
            len(rows),
            reach == "two steps",
            reach == "words",
            reach == "between",
            shared[:, COUNT] > 0,
            cosine,
            np.sqrt(cosine),
            log_count(shared[:, COUNT], 30),
            log_count(shared[:, TOTAL] / 3, 50),
            np.minimum(shared[:, LARGEST], 8) / 4,
            log_count(other_holders),
            shared[:, COUNT] / fewer,
            shared[:, COUNT] / more,
            log_count(fewer - 1, 100),
            log_count(more - 1, 100),
            *low_and_high(*self._coverage[pairs].T),
            log_count(expected, 50),
            *low_and_high(*self._variety[pairs].T),
            1 / self._channel_count,
        )
        return Evidence(
            self.channel.name, "neighbours", rows, np.where(cosine > 0.999, 1, np.sqrt(cosine)), features
        )
