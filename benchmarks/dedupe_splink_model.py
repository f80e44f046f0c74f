"""Trains Splink without labels, and clusters with it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pyarrow
import pyarrow.compute
from splink import DuckDBAPI, Linker, SettingsCreator

from benchmarks.dedupe_processes import Scorer
from reldc_neo4j.evaluation.metrics import cluster_metrics

_RECALL_OF_SURE_MATCHES = 0.7


@dataclass(frozen=True)
class Setup:
    table: pyarrow.Table
    comparisons: list
    blocking: list
    sure_matches: list  # rules from which the prior is estimated
    training: list  # the blocks of each round of EM
    sources: tuple[str, ...] = ()  # each holds no duplicates


def link(setup: Setup, read_truth: Callable[[], dict], weights: Sequence[int]) -> Scorer:
    """Clusters at a probability of 0.5. The untimed scorer tries each match weight (log2 of the odds)."""
    engine = DuckDBAPI()
    parts = {
        source: setup.table.filter(pyarrow.compute.field("source") == source) for source in setup.sources
    }
    settings = SettingsCreator(
        link_type="link_only" if setup.sources else "dedupe_only",
        comparisons=setup.comparisons,
        blocking_rules_to_generate_predictions=setup.blocking,
        retain_matching_columns=False,
    )
    parts = parts or {"nodes": setup.table}
    frames = [engine.register(part, dataset_display_name=source) for source, part in parts.items()]
    linker = Linker(frames, settings, log_level="ERROR")
    linker.training.estimate_probability_two_random_records_match(setup.sure_matches, _RECALL_OF_SURE_MATCHES)
    linker.training.estimate_u_using_random_sampling(max_pairs=2e6, seed=0)
    for block in setup.training:
        linker.training.estimate_parameters_using_expectation_maximisation(block)

    def clusters_at(pairs, weight: float) -> dict:
        # As a probability, since Splink takes a weight of 0 for none.
        threshold = {"threshold_match_probability": 1 / (1 + 2.0**-weight)}
        if setup.sources:
            found = linker.clustering.cluster_using_single_best_links(pairs, list(setup.sources), **threshold)
        else:
            found = linker.clustering.cluster_pairwise_predictions_at_threshold(pairs, **threshold)
        return dict(found.as_duckdbpyrelation().select("unique_id, cluster_id").fetchall())

    at_half = clusters_at(linker.inference.predict(threshold_match_probability=0.5), 0)

    def scores() -> dict[str, float]:
        truth, pairs = read_truth(), linker.inference.predict(threshold_match_weight=min(weights))

        def f1(clusters: dict) -> float:
            return cluster_metrics([clusters[node] for node in truth], list(truth.values())).f1

        best, weight = max((f1(clusters_at(pairs, weight)), weight) for weight in weights)
        return {"F1": f1(at_half), "best F1": best, "at match weight": weight}

    return scores
