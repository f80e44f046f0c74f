"""Compares two clusters' items in one channel."""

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
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.features.neighbours import NEIGHBOURS, ChannelStatistics, ItemPairs
from reldc_neo4j.engine.statistics import Statistics


def member_variety(channels: Sequence[Channel], counts: Sequence[Matrix], sizes: Ints) -> Floats:
    """For each cluster, its distinct neighbours for each member, up to 1. Mere copies show little."""
    direct = [
        np.diff(items.indptr)
        for channel, items in zip(channels, counts, strict=True)
        if channel.reach == "neighbours"
    ]
    return np.asarray(np.clip(np.max([np.ones(len(sizes)), *direct], axis=0) / sizes, 0, 1))


class NeighbourComparison:
    def __init__(
        self, channel: Channel, counts: Matrix, channel_count: int, variety: Floats, statistics: Statistics
    ) -> None:
        """`counts` is [cluster, item]: the members that have it. For "between", the items are clusters."""
        self.channel = channel
        self._variety = variety
        counts.sort_indices()
        self._distinct = np.diff(counts.indptr)
        filled = statistics.total(f"{channel.name}: filled", np.count_nonzero(self._distinct))
        self._statistics = ChannelStatistics(channel.reach, filled, channel_count)
        self.counts = counts
        self.holders = column_counts(counts)
        if channel.reach != "between":
            self.holders = statistics.counts(channel.holders_name, channel.space, self.holders)
        # The two clusters do not make their own item common.
        self._rarities = np.log((filled + 3) / np.maximum(self.holders - 1, 1)).astype(np.float32)
        amounts = np.where(counts.data > 1, 1 + np.log(np.maximum(counts.data, 1)), counts.data)
        self.vectors = unit_rows(with_values(counts, amounts * self._rarities[counts.indices]))
        self._rows = as_rows(self.vectors)
        # Good and Turing's estimate: the chance that a further member's item is one that the cluster has.
        once = with_values(counts, counts.data <= 1).sum(axis=1)
        self._coverage = np.maximum(1 - once / np.maximum(counts.sum(axis=1), 1), 0)

    def describe(self, pairs: Ints) -> Evidence:
        if self.channel.reach == "between":
            linked = self.vectors[pairs[:, 0], pairs[:, 1]] > 0 if len(pairs) else np.zeros(0)
            rows = np.flatnonzero(linked)
            shared = np.zeros((len(rows), 4), np.float32)
            shared[:, [PRODUCT, COUNT]] = 1
        else:
            rows = np.flatnonzero(both(self._distinct[pairs] > 0))
            shared = overlaps(self._rows, pairs[rows], self._rarities)
        pairs = pairs[rows]
        items = ItemPairs(
            cosine=np.minimum(shared[:, PRODUCT], 1),
            shared=shared[:, COUNT],
            shared_rarity=shared[:, TOTAL],
            greatest_rarity=shared[:, LARGEST],
            items=self._distinct[pairs],
            coverage=self._coverage[pairs],
            variety=self._variety[pairs],
        )
        agreement = np.where(items.cosine > 0.999, 1, np.sqrt(items.cosine))
        features = NEIGHBOURS.table(len(rows), items, self._statistics)
        return Evidence(self.channel.name, NEIGHBOURS.name, rows, agreement, features)
