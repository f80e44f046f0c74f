"""How well clusters agree with the true entities."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reldc_neo4j.compute.arrays import Floats, pair_count


@dataclass(frozen=True)
class ClusterMetrics:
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
    right, found, true = map(pair_count, (overlaps, cluster_sizes, entity_sizes))
    precision, recall = right / found if found else 1.0, right / true if true else 1.0
    nodes = len(cluster_of)
    cubed_precision, cubed_recall = float(overlaps @ of_cluster) / nodes, float(overlaps @ of_entity) / nodes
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
