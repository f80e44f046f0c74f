"""Chooses a published method's thresholds without a truth: those at which it agrees best with `auto`."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Ints, pair_count
from reldc_neo4j.duplicates.papers.common.method import PublishedMethod
from reldc_neo4j.duplicates.result import Clustering
from reldc_neo4j.progress import SILENT, Progress

# A smaller change in the agreement, in pairs, is no reason to leave the method's usual threshold.
_LEAST_CHANGE = 10


class PairAgreement(NamedTuple):
    """Of two clusterings, in pairs of nodes."""

    in_both: int
    in_one: int

    @classmethod
    def of(cls, these: Ints, those: Ints) -> "PairAgreement":
        in_both = _pairs(np.column_stack([these, those]))
        return cls(in_both, _pairs(these) + _pairs(those) - 2 * in_both)

    @property
    def f1(self) -> float:
        return (2 * self.in_both + 1) / (2 * self.in_both + self.in_one + 1)


def choose_thresholds(
    method: PublishedMethod, guide: Clustering, given: Mapping[str, float], progress: Progress = SILENT
) -> dict[str, float]:
    """For each rule that has none `given`. All those are tried at one threshold at a time."""
    usual = method.usual_threshold
    tried = {name: dict[float, PairAgreement]() for name in guide if name not in given}
    # Of equally good ones, the nearest to the usual wins.
    thresholds = sorted((usual, *method.thresholds_to_try), key=lambda threshold: abs(threshold - usual))
    with progress.step("Trying thresholds", len(thresholds)) as advance:
        for threshold in thresholds:
            clustering = method.cluster(dict.fromkeys(tried, threshold) | dict(given))
            for name, agreements in tried.items():
                agreements[threshold] = PairAgreement.of(clustering[name].labels, guide[name].labels)
            advance(1)
    return {name: _best(agreements, usual) for name, agreements in tried.items()}


def _best(agreements: Mapping[float, PairAgreement], usual: float) -> float:
    best = max(agreements, key=lambda threshold: agreements[threshold].f1)
    change = np.abs(np.subtract(agreements[best], agreements[usual])).sum()
    return best if change >= _LEAST_CHANGE else usual


def _pairs(labels: Ints) -> int:
    return pair_count(np.unique(labels, axis=0, return_counts=True)[1])
