"""Runs the clustering on a labelled graph, and keeps some of the pairs that it scored, with their truth."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from benchmarks.dedupe_data import LabelledGraph, entities_of
from reldc_neo4j.compute.sparse import Matrix, as_rows, products, scaled_rows
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.features.competition import HOPELESS
from reldc_neo4j.duplicates.auto.model import DuplicateModel, Networks, NetworkWeights
from reldc_neo4j.duplicates.auto.scoring import ScoredRound
from reldc_neo4j.duplicates.auto.solve import solve

_LEAST_INTEREST = 0.01
NEVER = 1e6  # a delay with which nothing merges


@dataclass
class Examples:
    """Of one round of one rule."""

    evidence: list[Evidence]
    competition: np.ndarray
    labels: np.ndarray  # the share of right pairs between the two clusters
    weights: np.ndarray  # what each counts in the loss
    log_odds: np.ndarray  # by the model that collected them
    of_nodes: bool  # nothing has merged yet


@dataclass
class _Hesitant:
    """Puts off merges at random. Otherwise two large clusters would only ever be scored after the model had
    refused their parts, and the next model would learn that large clusters differ.
    """

    weights: NetworkWeights
    delay: float

    def networks(self) -> Networks:
        networks, rng = self.weights.networks(), np.random.default_rng(0)

        def competition(features: np.ndarray) -> np.ndarray:
            return networks.competition(features) - rng.exponential(self.delay, (len(features), 1))

        return networks._replace(competition=competition)


def collect(graph: LabelledGraph, model: DuplicateModel, most: int, delay: float = 0) -> list[Examples]:
    """At most `most` pairs of each round. `delay` is the mean loss of log-odds that puts merges off."""
    if delay:
        model = model.model_copy(update={"weights": _Hesitant(model.weights, delay)})
    problem, rng, found, seen = graph.problem(), np.random.default_rng(0), [], {}
    entities = entities_of(graph.truth, problem)

    def observe(scored: ScoredRound, merged: np.ndarray) -> None:
        name, state = scored.state.data.name, scored.state
        known = np.flatnonzero(entities[name] >= 0)
        if seen.get(name) is scored or not len(known):
            return
        seen[name] = scored
        shape = (len(state.sizes), entities[name].max() + 1)
        counts = Matrix(
            (np.ones(len(known), np.float32), (state.pooled.labels[known], entities[name][known])), shape
        )
        totals = counts.sum(axis=1)
        rows = np.flatnonzero((totals[scored.pairs] > 0).all(axis=1))
        labels = products(as_rows(scaled_rows(counts, 1 / np.maximum(totals, 1))), scored.pairs[rows])
        # Pairs that the model gets plainly right are many and teach little: few stand for them all.
        odds = scored.graph.log_odds[rows]
        # A merge of large clusters decides many pairs of nodes.
        reach = np.minimum(state.sizes[scored.pairs[rows]].prod(axis=1), 2500) ** 0.5
        interest = reach * (np.abs(labels - expit(odds / 1.5)) + _LEAST_INTEREST)
        chances = np.minimum(
            interest * most * (3 if state.sizes.max() == 1 else 1) / max(interest.sum(), 1e-9), 1
        )
        taken = rng.random(len(rows)) < chances
        if taken.any():
            pairs, odds = scored.pairs[rows[taken]], odds[taken]
            evidence = [
                replace(one, features=one.features.astype(np.float16)) for one in scored.evidence(pairs)
            ]
            competition = scored.competition(pairs, np.maximum(odds, HOPELESS))
            found.append(
                Examples(
                    evidence,
                    competition,
                    labels[taken],
                    (reach / chances)[taken],
                    odds,
                    state.sizes.max() == 1,
                )
            )

    solve(problem, model, observe=observe)
    return found
