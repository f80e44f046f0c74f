"""How well weighted choices agree with the truth."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, row_maxima, rows_of
from reldc_neo4j.references.decisions import RESOLVED, TIE, Decisions

_BINS = 10


@dataclass(frozen=True)
class ReferenceMetrics:
    """A share is None where there is nothing to take it of."""

    references: int
    accuracy: float | None  # "nobody" is right only where the truth has no target
    contested: int
    contested_accuracy: float | None  # the target has the highest weight; a k-way tie earns 1/k
    option_recall: float | None  # the target is among the options
    calibration_error: float | None
    resolved_share: float | None
    resolved_precision: float | None


def reference_metrics(
    starts: Ints, decisions: Decisions, right: Bools, has_target: Bools, contested: Bools | None = None
) -> ReferenceMetrics:
    """`right` marks the true options. By default, contested means a target and several options."""
    owners, count = rows_of(starts), len(starts) - 1
    if contested is None:
        contested = has_target & (np.diff(starts) > 1)
    answered = np.bincount(owners, decisions.chosen, count) > 0
    correct = np.where(answered, np.bincount(owners, decisions.chosen & right, count) > 0, ~has_target)
    chosen_weights = np.bincount(owners, decisions.chosen * decisions.weights, count)
    resolved = decisions.statuses == RESOLVED
    return ReferenceMetrics(
        references=count,
        accuracy=_mean(correct),
        contested=int(contested.sum()),
        contested_accuracy=_mean(top_credit(starts, decisions.weights, right)[contested]),
        option_recall=_mean((np.bincount(owners, right, count) > 0)[has_target]),
        calibration_error=calibration_error(
            np.where(answered, chosen_weights, decisions.none_weights), correct
        ),
        resolved_share=_mean(resolved),
        resolved_precision=_mean(correct[resolved]),
    )


def top_credit(starts: Ints, weights: Floats, right: Bools) -> Floats:
    """For each choice, 1/k if its true option is among the k that tie for the highest weight, else 0."""
    owners, count = rows_of(starts), len(starts) - 1
    leading = weights >= row_maxima(starts, weights)[owners] * (1 - TIE)
    credit: Floats = np.bincount(owners, leading & right, count) / np.maximum(
        np.bincount(owners, leading, count), 1
    )
    return credit


def calibration_error(confidence: Floats, correct: Bools) -> float | None:
    """The expected calibration error in ten bins of equal width."""
    if not len(confidence):
        return None
    bins = np.clip((confidence * _BINS).astype(np.int64), 0, _BINS - 1)
    return float(np.abs(np.bincount(bins, confidence - correct)).sum() / len(confidence))


def _mean(values: Bools | Floats) -> float | None:
    return float(values.mean()) if len(values) else None
