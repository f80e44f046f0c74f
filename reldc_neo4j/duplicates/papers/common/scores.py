"""From the similarities at which clusters were joined to a `RuleClusters` with scores."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from reldc_neo4j.duplicates.constraints import Clusters
from reldc_neo4j.duplicates.result import CONFIDENT, RuleClusters, number_cores

_DOUBTFUL = 0.3
_DOUBTS_FOR_A_CLUSTER = 3


def confidence(similarity: float, threshold: float) -> float:
    """Stretches a similarity so that the threshold is one half. It ranks, and is not calibrated."""
    if similarity <= threshold:
        return 0.5 * similarity / threshold if threshold else 0.5
    return 1.0 if similarity >= 1 else 0.5 + 0.5 * (similarity - threshold) / (1 - threshold)


class ScoredClusters:
    """A member's score is that of the weakest merge on its way into the cluster."""

    def __init__(self, clusters: Clusters) -> None:
        self.clusters = clusters
        self._members: dict[int, list[int]] = {}
        for place, root in enumerate(clusters.labels().tolist()):
            self._members.setdefault(root, []).append(place)
        self._scores = [1.0] * sum(map(len, self._members.values()))

    def members(self, place: int) -> list[int]:
        return self._members[self.clusters.find(place)]

    def join(self, a: int, b: int, score: float) -> int:
        a = self.clusters.find(a)
        b = self.clusters.find(b)
        root = self.clusters.join(a, b)
        kept = self._members[root]
        added = self._members.pop(a + b - root)
        for place in added + kept if len(kept) == 1 else added:
            self._scores[place] = min(self._scores[place], score)
        kept += added
        return root

    def partition(self, near_misses: Iterable[tuple[float, int, int]]) -> RuleClusters:
        """Takes scored pairs of places, and keeps each cluster's best few that could still be joined."""
        doubts: Counter[int] = Counter()
        kept: dict[tuple[int, int], tuple[float, int, int]] = {}
        for score, a, b in sorted((miss for miss in near_misses if miss[0] >= _DOUBTFUL), reverse=True):
            low, high = sorted((self.clusters.find(a), self.clusters.find(b)))
            has_room = min(doubts[low], doubts[high]) < _DOUBTS_FOR_A_CLUSTER
            if has_room and (low, high) not in kept and self.clusters.can_join(low, high):
                kept[low, high] = min(score, 0.5), a, b
                doubts.update((low, high))
        labels = self.clusters.labels()
        scores = np.array(self._scores)
        return RuleClusters(
            labels,
            scores,
            np.array([miss[1:] for miss in kept.values()], np.int64).reshape(-1, 2),
            np.array([miss[0] for miss in kept.values()], np.float64),
            number_cores(labels, np.where(scores >= CONFIDENT, labels, -1 - np.arange(len(labels)))),
        )
