"""What is estimated from one graph without labels: how its duplicates agree, and where they end.

A *decoy* is a node's most similar other in its own source, under `unique_per`. It is surely no duplicate, so
decoys show how many of the candidates are false (the target-decoy estimate of the false discovery rate).
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
from pydantic import Field, NonNegativeFloat, NonNegativeInt
from scipy.special import expit

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.duplicates.auto.pair_graph import PairGraph
from reldc_neo4j.engine.stored_record import StoredRecord

STEPS = np.arange(-4.0, 11.0)  # log-odds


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


def pooled_rule_model(parts: Sequence[RuleModel]) -> RuleModel:
    """What several parts of one graph show together. Counts add up, and shares are averaged."""
    nodes = sum(part.nodes for part in parts)
    names = dict.fromkeys(name for part in parts for name in part.rates)
    return RuleModel(
        rates={
            name: _pooled_rates([part.rates[name] for part in parts if name in part.rates]) for name in names
        },
        nodes=nodes,
        duplicated=float(
            np.average([part.duplicated for part in parts], weights=[part.nodes + 1 for part in parts])
        ),
        with_a_candidate=_added(part.with_a_candidate for part in parts),
        with_a_decoy=_added(part.with_a_decoy for part in parts),
    )


def _pooled_rates(parts: Sequence[AgreementRates]) -> AgreementRates:
    weights = [sum(part.different) + 1 for part in parts]
    others = dict.fromkeys(name for part in parts for name in part.implied_by)
    return AgreementRates(
        same=_added(part.same for part in parts),
        same_by_the_rest=_added(part.same_by_the_rest for part in parts),
        different=_added(part.different for part in parts),
        implied_by={
            name: round(
                float(np.average([part.implied_by.get(name, 0) for part in parts], weights=weights)), 3
            )
            for name in others
        },
    )


def _added(tallies: Iterable[Sequence[Any]]) -> list[Any]:
    return [round(sum(counts), 2) for counts in zip_longest(*tallies, fillvalue=0)]
