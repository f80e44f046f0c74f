"""The nodes that a snapshot does not hold, indexed so that they are found like its clusters."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.keys import KeyedEntries, KeyIndex
from reldc_neo4j.duplicates.snapshot.contents import RuleSnapshot
from reldc_neo4j.duplicates.snapshot.search import CANDIDATES, ClusterIndex, Queries


class _IndexedNodes(NamedTuple):
    element_ids: list[str]
    vectors: KeyedEntries
    search: ClusterIndex


class RecentNodes:
    """Of one rule. Each batch is over twice as large as the next, so that adding a node costs little."""

    def __init__(self, batches: Sequence[_IndexedNodes] = ()) -> None:
        self._batches = batches

    def adding(self, element_ids: list[str], vectors: KeyedEntries) -> "RecentNodes":
        """`vectors` has a row for each. This object stays as it is, for the threads that are searching it."""
        batches = list(self._batches)
        while batches and len(batches[-1].element_ids) <= 2 * len(element_ids):
            earlier = batches.pop()
            element_ids = earlier.element_ids + element_ids
            vectors = vectors.below(earlier.vectors, len(earlier.element_ids))
        keys = np.unique(vectors.keys)
        matrix = vectors.matrix(KeyIndex.of(keys), (len(element_ids), len(keys)))
        return RecentNodes([*batches, _IndexedNodes(element_ids, vectors, ClusterIndex.of(matrix, keys))])

    def find(self, queries: Queries, snapshot: RuleSnapshot, dissolved: Ints) -> tuple[Ints, set[str]]:
        """The nearest of all: clusters of the snapshot, and recent nodes."""
        stored = snapshot.search.nearest(queries)
        recent = [batch.search.nearest(queries) for batch in self._batches]
        is_valid = (stored.rows >= 0) & ~np.isin(stored.rows, dissolved)
        similarities = np.hstack(
            [stored.similarities * is_valid, *(nearest.similarities for nearest in recent)]
        )
        least = np.sort(similarities, axis=1)[:, [-CANDIDATES]]
        nodes = {
            batch.element_ids[row]
            for batch, nearest in zip(self._batches, recent, strict=True)
            for row in nearest.rows[(nearest.rows >= 0) & (nearest.similarities >= least)].tolist()
        }
        return np.unique(stored.rows[is_valid]), nodes
