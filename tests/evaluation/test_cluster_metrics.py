from itertools import combinations

import numpy as np
import pytest
from pytest import approx

from reldc_neo4j.evaluation.metrics import cluster_metrics


def test_entropy_tells_apart_what_dispersion_and_diversity_cannot():
    entities = ["A"] * 20 + ["B"] * 20
    half_wrong = cluster_metrics(([1] * 10 + [2] * 10) * 2, entities)
    one_wrong = cluster_metrics([1] * 19 + [2] * 20 + [1], entities)
    for metrics, entropy in ((half_wrong, 1.0), (one_wrong, 0.2864)):  # the paper misprints 0.0703
        assert (metrics.dispersion, metrics.diversity) == (2, 2)
        assert (metrics.entity_entropy, metrics.cluster_entropy) == approx((entropy, entropy), abs=1e-4)


def test_weighted_entropy_counts_a_cluster_by_its_size():
    metrics = cluster_metrics([0] * 10 + [1], list("aaaaabbbccd"))
    assert metrics.cluster_entropy == approx(1.4855 / 2, abs=1e-4)
    assert metrics.weighted_cluster_entropy == approx(1.4855 * 10 / 11, abs=1e-4)
    assert metrics.weighted_entity_entropy == 0


def test_lone_nodes_that_should_be_alone_are_perfect():
    assert cluster_metrics([1, 2], ["a", "b"]).f1 == 1
    assert cluster_metrics([1, 2], ["a", "a"]).f1 == 0


@pytest.mark.parametrize("seed", range(10))
def test_pairs_and_b_cubed_agree_with_counting(seed):
    clusters, entities = np.random.default_rng(seed).integers(0, 5, (2, 30))
    found, true = (
        {(a, b) for a, b in combinations(range(30), 2) if x[a] == x[b]} for x in (clusters, entities)
    )
    together, same = clusters[:, None] == clusters, entities[:, None] == entities
    metrics = cluster_metrics(clusters, entities)
    assert metrics.precision == approx(len(found & true) / len(found))
    assert metrics.recall == approx(len(found & true) / len(true))
    assert metrics.f1 == approx(2 * len(found & true) / (len(found) + len(true)))
    assert metrics.bcubed_precision == approx(((together & same).sum(1) / together.sum(1)).mean())
    assert metrics.bcubed_recall == approx(((together & same).sum(1) / same.sum(1)).mean())
