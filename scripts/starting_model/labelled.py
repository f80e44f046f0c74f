"""The labelled sets as training graphs, each also with misplaced values, and some without their sources."""

from collections import Counter

import numpy as np

from benchmarks.dedupe_data import FITTED, LabelledGraph, load_set

# How much each version of a set counts.
_WEIGHTS = {"whole": 1.0, "scrambled": 0.2, "unconstrained": 0.4}
VERSIONS = [(name, version) for name in FITTED for version in ("whole", "scrambled")]
VERSIONS += [(name, "unconstrained") for name in ("abt-buy", "amazon-google", "dblp-acm")]
_SHARE = 0.06  # of each batch; generated graphs fill the rest
_MOST_NODES = 14_000
_SEED = 7  # not that of the benchmarks


def labelled_graph(name: str, version: str) -> LabelledGraph:
    graph = load_set(name)
    most = _MOST_NODES if version == "whole" else _MOST_NODES / 3
    if len(graph.truth) > most:
        graph = graph.sampled(most / len(graph.truth))
    if version == "unconstrained":
        return graph.with_rules(lambda rule: {"unique_per": None})
    return graph.scrambled(_SEED) if version == "scrambled" else graph


def shares_without(domain: str | None) -> np.ndarray:
    """The share of each of `VERSIONS` in a batch, and -1 for those of the domain that is left out."""
    sets = Counter(FITTED.values())
    weights = np.array(
        [
            (FITTED[name] != domain) * _WEIGHTS[version] / sets[FITTED[name]] ** 0.5
            for name, version in VERSIONS
        ]
    )
    return np.where(weights > 0, _SHARE * weights / weights.sum(), -1)
