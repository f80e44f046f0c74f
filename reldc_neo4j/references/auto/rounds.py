"""Applies a ranker. Each round sees the other references at the weights of the round before."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints, row_shares
from reldc_neo4j.progress import SILENT, Advance, Progress
from reldc_neo4j.references.auto.claims import settled_gains
from reldc_neo4j.references.auto.features import GraphFeatures, RoundFeatures
from reldc_neo4j.references.auto.network import probabilities
from reldc_neo4j.references.auto.ranker import Ranker, Round
from reldc_neo4j.references.training.training_graph import TrainingGraph

# Given features and choices, makes a function that scores them for one round, such as on workers.
MakeScorer = Callable[[GraphFeatures, Ints], Callable[[Floats, Round, Advance], Floats]]


@dataclass(frozen=True, eq=False)
class Ranking:
    scores: Floats  # for each option of the graph; 0 where the ranker had nothing to decide
    round_features: RoundFeatures  # the features that gave them


def starting_weights(training_graph: TrainingGraph) -> Floats:
    """Before the first round, an option weighs by its number of relationships."""
    graph = training_graph.graph
    degrees = training_graph.tally("degrees", np.append(graph.sources, graph.targets))
    return row_shares(training_graph.choices.starts, degrees[training_graph.choices.options] + 0.5)


def undecided(training_graph: TrainingGraph, kind: int, none_possible: bool) -> Ints:
    """The choices of this kind with several possible answers, counting "none of these"."""
    return np.flatnonzero(
        (training_graph.choices.kinds == kind) & (training_graph.choices.sizes + none_possible > 1)
    )


def score(
    round_features: RoundFeatures, step: Round, rows: Ints, advance: Advance = lambda amount: None
) -> Floats:
    """A score for every option of the graph; 0 outside the choices `rows`."""
    _, scaling, layers = round_features.network(step)
    parts = []
    for part in round_features.each(rows, lambda table: layers.scores(scaling(table))):
        parts.append(part)
        advance(len(part))
    scores = np.zeros(len(round_features.training_graph.choices.options))
    scores[round_features.training_graph.choices.places_of(rows)] = np.concatenate(parts)
    return scores


def reweigh(
    training_graph: TrainingGraph, kind: int, weights: Floats, scores: Floats, none_possible: bool
) -> Floats:
    """Other kinds of reference keep their starting weights."""
    choices = training_graph.choices
    return np.where(
        choices.kinds[choices.owners] == kind,
        probabilities(choices.starts, scores, none_possible)[0],
        weights,
    )


def rank(
    graph_features: GraphFeatures,
    kind: int,
    ranker: Ranker,
    progress: Progress = SILENT,
    score_last: bool = True,
    scorer: MakeScorer | None = None,
) -> Iterator[Ranking]:
    """Yields the scores of each round. Without `score_last`, the last one has features but no scores."""
    training_graph = graph_features.training_graph
    weights = starting_weights(graph_features.training_graph)
    rows = undecided(training_graph, kind, ranker.none_possible)
    score_remotely = scorer(graph_features, rows) if scorer else None
    for number, step in enumerate(ranker.rounds, 1):
        if number == len(ranker.rounds) and not score_last:
            yield Ranking(np.zeros(len(weights)), graph_features.measure(weights, step.far))
            return
        with progress.step(
            f"Weighing, iteration {number}", float(training_graph.choices.sizes[rows].sum())
        ) as advance:
            round_features = graph_features.measure(weights, step.far)
            scores = (
                score_remotely(weights, step, advance)
                if score_remotely
                else score(round_features, step, rows, advance)
            )
        if number == len(ranker.rounds):
            scores += settled_gains(training_graph, kind, scores, ranker.none_possible, ranker.claims)
        weights = reweigh(training_graph, kind, weights, scores, ranker.none_possible)
        yield Ranking(scores, round_features)
