"""Where this graph's duplicates end: how many nodes have a candidate, or a decoy, with given log-odds.

A *decoy* is a node's most similar other in its own source, under `unique_per`. It is surely no duplicate, so
decoys show how many of the candidates are false (the target-decoy estimate of the false discovery rate).
"""

import numpy as np
from scipy.special import expit, logit

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.duplicates.auto.features import log_count
from reldc_neo4j.duplicates.auto.model import RuleModel
from reldc_neo4j.duplicates.auto.pair_graph import PairGraph
from reldc_neo4j.duplicates.auto.rates import Rates

_STEPS = np.arange(-4.0, 11.0)  # log-odds
_PLAIN = 7  # the step from which little doubt is left


def estimate_rule_model(rates: Rates, graph: PairGraph, sizes: Ints, decoy_odds: Floats) -> RuleModel:
    best = np.full(len(sizes), -np.inf)
    has_candidates = np.diff(graph.starts) > 0
    best[has_candidates] = graph.other_odds[graph.starts[:-1][has_candidates]]
    best[sizes > 1] = np.inf
    return RuleModel(
        rates=dict(rates),
        nodes=int(sizes.sum()),
        duplicated=(sizes @ expit(best) + 0.5) / (sizes.sum() + 1),
        with_a_candidate=[int(sizes[best > step].sum()) for step in _STEPS],
        with_a_decoy=[int((decoy_odds > step).sum()) for step in _STEPS] if len(decoy_odds) else [],
    )


def boundary_features(model: RuleModel, log_odds: Floats) -> list[np.ndarray | float]:
    def over(counts: list[int], offset: float) -> Floats:
        return np.interp(log_odds + offset, _STEPS, counts)

    def by_step(counts: list[int]) -> tuple[Floats, Floats]:
        """How many lie a little lower or higher, and how many lie higher."""
        return over(counts, -1.5) - over(counts, 1.5), over(counts, -0.5)

    near, higher = by_step(model.with_a_candidate)
    near_decoys, higher_decoys = by_step(model.with_a_decoy or [0] * len(_STEPS))
    plain = (model.with_a_candidate[_PLAIN] + 0.5) / (model.nodes + 1)
    return [
        np.clip(logit(model.duplicated), -5, 3) / 3,
        np.clip(logit(plain), -5, 3) / 3,
        log_count(model.nodes, 300),
        np.log((higher + 1) / (model.nodes + 2)).clip(-6) / 3,
        np.log((near + 1) / (model.nodes + 2)).clip(-6) / 3,
        bool(model.with_a_decoy),
        *(
            bool(model.with_a_decoy) * np.log((decoys + 1) / (candidates + 2)).clip(-5, 1) / 2
            for decoys, candidates in ((near_decoys, near), (higher_decoys, higher))
        ),
    ]
