"""How well results agree with a truth."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, pair_count, row_maxima, rows_of
from reldc_neo4j.references.decisions import RESOLVED, TIE, Decisions


@dataclass(frozen=True)
class ClusterMetrics:
    """How well clusters agree with the true entities."""

    nodes: int
    entities: int
    clusters: int  # lone nodes included
    precision: float  # of pairs
    recall: float
    f1: float
    bcubed_precision: float
    bcubed_recall: float
    bcubed_f1: float
    dispersion: float  # clusters for each entity; ideally 1
    diversity: float  # entities in each cluster; ideally 1
    entity_entropy: float  # bits; ideally 0
    cluster_entropy: float
    weighted_entity_entropy: float  # each entity counts by its size
    weighted_cluster_entropy: float


def cluster_metrics(clusters: ArrayLike, entities: ArrayLike) -> ClusterMetrics:
    """Takes the cluster and the true entity of each of one or more nodes. A share of no pairs is 1."""
    _, cluster_of, cluster_sizes = np.unique(np.asarray(clusters), return_inverse=True, return_counts=True)
    _, entity_of, entity_sizes = np.unique(np.asarray(entities), return_inverse=True, return_counts=True)
    cells, overlaps = np.unique(cluster_of * len(entity_sizes) + entity_of, return_counts=True)
    of_cluster = overlaps / cluster_sizes[cells // len(entity_sizes)]
    of_entity = overlaps / entity_sizes[cells % len(entity_sizes)]
    right_pairs, found_pairs, true_pairs = map(pair_count, (overlaps, cluster_sizes, entity_sizes))
    precision = right_pairs / found_pairs if found_pairs else 1.0
    recall = right_pairs / true_pairs if true_pairs else 1.0
    nodes = len(cluster_of)
    cubed_precision = float(overlaps @ of_cluster) / nodes
    cubed_recall = float(overlaps @ of_entity) / nodes
    return ClusterMetrics(
        nodes=nodes,
        entities=len(entity_sizes),
        clusters=len(cluster_sizes),
        precision=precision,
        recall=recall,
        f1=_harmonic_mean(precision, recall),
        bcubed_precision=cubed_precision,
        bcubed_recall=cubed_recall,
        bcubed_f1=_harmonic_mean(cubed_precision, cubed_recall),
        dispersion=len(cells) / len(entity_sizes),
        diversity=len(cells) / len(cluster_sizes),
        entity_entropy=_entropy(of_entity) / len(entity_sizes),
        cluster_entropy=_entropy(of_cluster) / len(cluster_sizes),
        weighted_entity_entropy=float(overlaps @ np.log2(1 / of_entity)) / nodes,
        weighted_cluster_entropy=float(overlaps @ np.log2(1 / of_cluster)) / nodes,
    )


def _harmonic_mean(a: float, b: float) -> float:
    return 2 * a * b / (a + b) if a + b else 0.0


def _entropy(shares: Floats) -> float:
    return float(shares @ np.log2(1 / shares))


_BINS = 10


@dataclass(frozen=True)
class ReferenceMetrics:
    """How well weighted choices agree with the truth. A share of no cases is None."""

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
    owners = rows_of(starts)
    count = len(starts) - 1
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
    owners = rows_of(starts)
    count = len(starts) - 1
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
