"""What is estimated from one graph without labels: how its duplicates agree, and where they end.

A *decoy* is a node's most similar other in its own source, under `unique_per`. It is surely no duplicate, so
decoys show how many of the candidates are false (the target-decoy estimate of the false discovery rate).
"""

from collections.abc import Mapping

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, NonNegativeInt
from scipy.special import expit

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.duplicates.auto.pair_graph import PairGraph

STEPS = np.arange(-4.0, 11.0)  # log-odds


class StoredRecord(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class AgreementRates(StoredRecord):
    """Expected numbers of candidate pairs at each level of agreement, from none to equal."""

    same: list[NonNegativeFloat]
    same_by_the_rest: list[NonNegativeFloat]  # the duplicates that the other evidence finds by itself
    different: list[NonNegativeFloat]
    implied_by: dict[str, float]  # how often different entities agree here if they agree in that evidence


Rates = Mapping[str, AgreementRates]  # by the name of the evidence


class RuleModel(StoredRecord):
    rates: dict[str, AgreementRates]
    duplicated: float = Field(gt=0, lt=1)  # the share of nodes that seem to have a duplicate
    nodes: NonNegativeInt
    # The nodes whose best candidate, or decoy, exceeds each of the `STEPS`.
    with_a_candidate: list[NonNegativeInt]
    with_a_decoy: list[NonNegativeInt]


def estimate_rule_model(rates: Rates, graph: PairGraph, sizes: Ints, decoy_odds: Floats) -> RuleModel:
    best = np.full(len(sizes), -np.inf)
    has_candidates = np.diff(graph.starts) > 0
    best[has_candidates] = graph.other_odds[graph.starts[:-1][has_candidates]]
    best[sizes > 1] = np.inf
    return RuleModel(
        rates=dict(rates),
        nodes=int(sizes.sum()),
        duplicated=(sizes @ expit(best) + 0.5) / (sizes.sum() + 1),
        with_a_candidate=[int(sizes[best > step].sum()) for step in STEPS],
        with_a_decoy=[int((decoy_odds > step).sum()) for step in STEPS] if len(decoy_odds) else [],
    )
