"""Learns a ranker for one kind of reference, round by round, from training graphs."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import (
    Floats,
    Ints,
    row_maxima,
    row_sums,
    rows_of,
)
from reldc_neo4j.compute.threads import single_threaded_blas
from reldc_neo4j.progress import Progress
from reldc_neo4j.references.auto.attribution import attribute
from reldc_neo4j.references.auto.cases import ChosenCases, gather_cases
from reldc_neo4j.references.auto.claims import STRENGTHS, settled_gains
from reldc_neo4j.references.auto.cross_validation import HIDDEN, cross_validate
from reldc_neo4j.references.auto.features import FeatureSource, GraphFeatures
from reldc_neo4j.references.auto.gradient_descent import TrainingCases, fit_network, step_count
from reldc_neo4j.references.auto.network import Layers, probabilities
from reldc_neo4j.references.auto.ranker import Ranker, Round
from reldc_neo4j.references.auto.rounds import reweigh, score, starting_weights, undecided
from reldc_neo4j.references.training.training_graph import TrainingGraph

ROUNDS = 2
_IMPORTANCE_SAMPLE = 5000  # true options


@dataclass(frozen=True, eq=False)
class HeldOut:
    """A training graph, its cases, and their options' scores by networks that did not train on them."""

    training_graph: TrainingGraph
    rows: Ints
    scores: Floats
    none_possible: bool = False


@single_threaded_blas()
def learn(
    source: FeatureSource, chosen: ChosenCases, rounds: int, progress: Progress
) -> tuple[Ranker, list[HeldOut]]:
    """Trains one network for each round. Also returns the held-out scores of the last one.

    Each round's features see the other references at the weights that the round before gave them. Only the
    last round sees the long walks, and only it is cross-validated.
    """
    graphs, case_rows, contexts, none_possible = chosen
    kind = source.kind
    with progress.step("Learning", (2 * len(graphs) + 1) * rounds + 2) as advance:
        all_features = [GraphFeatures(source, training_graph) for training_graph in graphs]
        trained_rounds = []
        weights = [starting_weights(training_graph) for training_graph in graphs]
        scores = [np.zeros(len(graph_weights)) for graph_weights in weights]
        for number in range(1, rounds + 1):
            far = number == rounds
            # One at a time: each holds a copy of the graph.
            each_round_features = (
                graph_features.measure(graph_weights, far)
                for graph_features, graph_weights in zip(all_features, weights, strict=True)
            )
            features, scaling, cases = gather_cases(each_round_features, case_rows, none_possible, advance)
            if far:
                break
            layers = fit_network(cases, np.arange(len(cases)), HIDDEN, step_count(cases) // 2)
            trained_rounds.append(Round.of(far, list(map(str, features)), scaling, layers))
            advance(1)
            for place, (training_graph, graph_features) in enumerate(zip(graphs, all_features, strict=True)):
                rows = undecided(training_graph, kind, none_possible)
                scores[place] = score(graph_features.measure(weights[place], far), trained_rounds[-1], rows)
                weights[place] = reweigh(training_graph, kind, weights[place], scores[place], none_possible)
                advance(1)
        final = cross_validate(cases, contexts, source.threads)
        claims, held_out = _choose_claims(graphs, kind, case_rows, scores, cases, final.held_out_scores)
    reference = source.prepared.all_references.choices.reference_kinds[kind]
    ranker = Ranker(
        reference=reference.name,
        relationship=reference.relationship,
        plan=source.plan,
        none_possible=none_possible,
        rounds=[*trained_rounds, Round.of(True, list(map(str, features)), scaling, final.layers)],
        claims=claims,
        cases=len(cases),
        held_out_accuracy=_accuracy(cases, np.concatenate(held_out)),
        importance=_importance(
            cases, final.layers, [features[column].evidence for column in scaling.columns]
        ),
    )
    parts = zip(graphs, case_rows, held_out, strict=True)
    return ranker, [HeldOut(*part, none_possible) for part in parts]


def _choose_claims(
    graphs: list[TrainingGraph],
    kind: int,
    case_rows: list[Ints],
    earlier: list[Floats],
    cases: TrainingCases,
    held_out: Floats,
) -> tuple[float, list[Floats]]:
    """Picks the weight of the evidence in `claims.py` by held-out loss. Returns the scores too.

    Choices that are no cases keep their scores of the `earlier` round.
    """
    places = [
        training_graph.choices.places_of(rows) for training_graph, rows in zip(graphs, case_rows, strict=True)
    ]
    tried: dict[float, list[Floats]] = {strength: [] for strength in STRENGTHS}
    held_out_by_graph = np.split(held_out, np.cumsum([len(case_places) for case_places in places])[:-1])
    for training_graph, case_places, scores, latest in zip(
        graphs, places, earlier, held_out_by_graph, strict=True
    ):
        scores[case_places] = latest
        for strength, results in tried.items():
            results.append(
                latest
                + settled_gains(training_graph, kind, scores, cases.none_possible, strength)[case_places]
            )
    return min(tried.items(), key=lambda item: cases.loss(np.concatenate(item[1])))


def _accuracy(cases: TrainingCases, scores: Floats) -> float:
    """The weighted share of cases whose best answer is right. A tie of k options earns 1/k."""
    weights, none = probabilities(cases.starts, scores, cases.none_possible)
    best = row_maxima(cases.starts, weights)
    true = row_sums(cases.starts, weights * cases.right)
    ties = row_sums(cases.starts, 1.0 * (weights == best[rows_of(cases.starts)]))
    return float(
        np.average(np.where(none > best, true == 0, (true == best) / ties), weights=cases.importance)
    )


def _importance(cases: TrainingCases, layers: Layers, evidence: list[str]) -> dict[str, float]:
    """How far each piece of evidence sets true options apart from options at large."""
    true = cases.inputs[cases.right][:_IMPORTANCE_SAMPLE]
    usual = cases.inputs[np.random.default_rng(0).integers(len(cases.inputs), size=len(true))]
    sizes = {
        name: float(np.abs(parts).sum()) for name, parts in attribute(layers, true, usual, evidence).items()
    }
    total = sum(sizes.values()) or 1.0
    return {name: round(size / total, 4) for name, size in sorted(sizes.items(), key=lambda item: -item[1])}
