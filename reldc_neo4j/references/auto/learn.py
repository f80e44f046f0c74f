"""Learns a ranker for one kind of reference, round by round, from training graphs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import (
    Float32s,
    Floats,
    Ints,
    row_maxima,
    row_sums,
    rows_of,
    starts_of,
)
from reldc_neo4j.compute.threads import single_threaded_blas
from reldc_neo4j.progress import Advance, Progress
from reldc_neo4j.references.auto.features import Feature, FeatureSource, GraphFeatures, RoundFeatures
from reldc_neo4j.references.auto.gradient_descent import (
    HIDDEN,
    TrainingCases,
    cross_validate,
    fit_network,
    step_count,
)
from reldc_neo4j.references.auto.network import Layers, Scaling, attribute, fit_scaling, probabilities
from reldc_neo4j.references.auto.ranker import Ranker, Round
from reldc_neo4j.references.auto.rounds import (
    STRENGTHS,
    reweigh,
    score,
    settled_gains,
    starting_weights,
    undecided,
)
from reldc_neo4j.references.training.training_graph import NOBODY, UNKNOWN, TrainingGraph

# Turns training graphs into one table of features, within a budget.

# The cases, and their options: as many as one graph has, within these bounds.
_LEAST = np.array([30_000, 180_000])
_MOST = np.array([100_000, 400_000])
# The options of all training graphs together. The first round scores every one.
_MOST_OPTIONS = 3_000_000
_ROWS_FOR_SCALING = 60_000
_SAMPLE = 20_000
LEAST_CASES = 200
_LEAST_NOBODIES = 10


class ChosenCases(NamedTuple):
    graphs: list[TrainingGraph]
    rows: list[Ints]  # of each graph's cases
    contexts: Ints  # of all cases
    none_possible: bool


def choose_cases(offered: Iterable[TrainingGraph], kind: int) -> ChosenCases | None:
    """None if there are too few."""
    if not (graphs := within_budget(offered)):
        return None
    nobodies = sum(int(((graph.answers == NOBODY) & (graph.choices.sizes > 0)).sum()) for graph in graphs)
    none_possible = nobodies >= _LEAST_NOBODIES
    rows = [_rows_to_learn_from(graph, kind, none_possible) for graph in graphs]
    links = np.hstack(
        [(graph.choices.contexts[own], graph.answers[own]) for graph, own in zip(graphs, rows, strict=True)]
    )
    # A link that was hidden twice counts once.
    is_enough = np.unique(links, axis=1).shape[1] >= LEAST_CASES
    return ChosenCases(graphs, rows, links[0], none_possible) if is_enough else None


def within_budget(offered: Iterable[TrainingGraph]) -> list[TrainingGraph]:
    """The first training graphs, until they hold enough cases or too many options."""
    graphs = []
    totals = np.zeros(3, np.int64)
    for training_graph in offered:
        graphs.append(training_graph)
        sizes = training_graph.choices.sizes
        known = (training_graph.answers != UNKNOWN) & (sizes > 0)
        totals += (known.sum(), sizes[known].sum(), sizes.sum())
        if (totals >= (*np.clip((len(sizes), sizes.sum()), _LEAST, _MOST), _MOST_OPTIONS)).any():
            break
    return graphs


def _rows_to_learn_from(training_graph: TrainingGraph, kind: int, none_possible: bool) -> Ints:
    """Where "none of these" is possible, it is also the answer when the options miss the target."""
    rows = undecided(training_graph, kind, none_possible)
    known = (
        training_graph.answers != UNKNOWN
        if none_possible
        else row_sums(training_graph.choices.starts, training_graph.right) > 0
    )
    rows = rows[known[rows]]
    return rows[:: 1 + training_graph.choices.sizes[rows].sum() // _MOST[1]]


def gather_cases(
    each_round_features: Iterable[RoundFeatures], case_rows: list[Ints], none_possible: bool, advance: Advance
) -> tuple[list[Feature], Scaling, TrainingCases]:
    """The first graphs fix the scaling, so that later ones keep only the columns that it uses."""
    posed = []
    tables = list[Float32s]()
    scaling = None
    for number, (round_features, rows) in enumerate(zip(each_round_features, case_rows, strict=True), 1):
        posed.append(round_features.training_graph.take(rows))
        tables += round_features.each(rows, scaling or np.asarray)
        count = sum(map(len, tables))
        if scaling is None and (count >= _ROWS_FOR_SCALING or number == len(case_rows)):
            scaling = fit_scaling(np.concatenate([table[:: 1 + count // _SAMPLE] for table in tables]))
            tables = list(map(scaling, tables))
        advance(1)
    assert scaling is not None
    importance = np.concatenate([training_graph.importance for training_graph in posed])
    cases = TrainingCases(
        starts_of(np.concatenate([training_graph.choices.sizes for training_graph in posed])),
        np.concatenate(tables),
        np.concatenate([training_graph.right for training_graph in posed]),
        importance / importance.mean(),
        none_possible,
    )
    return round_features.features(), scaling, cases


ROUNDS = 2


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
    graphs, case_rows, contexts, none_possible = chosen
    kind = source.kind
    with progress.step("Learning", (2 * len(graphs) + 1) * rounds + 2) as advance:
        all_features = [GraphFeatures(source, training_graph) for training_graph in graphs]
        steps = []
        weights = [starting_weights(training_graph) for training_graph in graphs]
        scores = [np.zeros(len(own)) for own in weights]
        for number in range(1, rounds + 1):
            far = number == rounds
            # One at a time: each holds a copy of the graph.
            each_round_features = (
                graph_features.measure(own, far)
                for graph_features, own in zip(all_features, weights, strict=True)
            )
            features, scaling, cases = gather_cases(each_round_features, case_rows, none_possible, advance)
            if far:
                break
            layers = fit_network(cases, np.arange(len(cases)), HIDDEN, step_count(cases) // 2)
            steps.append(Round.of(far, list(map(str, features)), scaling, layers))
            advance(1)
            for place, (training_graph, graph_features) in enumerate(zip(graphs, all_features, strict=True)):
                rows = undecided(training_graph, kind, none_possible)
                scores[place] = score(graph_features.measure(weights[place], far), steps[-1], rows)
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
        rounds=[*steps, Round.of(True, list(map(str, features)), scaling, final.layers)],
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
    """Picks the weight of the evidence in `unlinked_targets` by held-out loss. Returns the scores too.

    Choices that are no cases keep their scores of the `earlier` round.
    """
    places = [
        training_graph.choices.places_of(rows) for training_graph, rows in zip(graphs, case_rows, strict=True)
    ]
    tried: dict[float, list[Floats]] = {strength: [] for strength in STRENGTHS}
    own_scores = np.split(held_out, np.cumsum([len(own) for own in places])[:-1])
    for training_graph, own, scores, latest in zip(graphs, places, earlier, own_scores, strict=True):
        scores[own] = latest
        for strength, results in tried.items():
            results.append(
                latest + settled_gains(training_graph, kind, scores, cases.none_possible, strength)[own]
            )
    return min(tried.items(), key=lambda item: cases.loss(np.concatenate(item[1])))


def _accuracy(cases: TrainingCases, scores: Floats) -> float:
    weights, none = probabilities(cases.starts, scores, cases.none_possible)
    best = row_maxima(cases.starts, weights)
    true = row_sums(cases.starts, weights * cases.right)
    ties = row_sums(cases.starts, 1.0 * (weights == best[rows_of(cases.starts)]))
    return float(
        np.average(np.where(none > best, true == 0, (true == best) / ties), weights=cases.importance)
    )


def _importance(cases: TrainingCases, layers: Layers, evidence: list[str]) -> dict[str, float]:
    """How far each piece of evidence sets true options apart from options at large."""
    true = cases.inputs[cases.right][:5000]
    usual = cases.inputs[np.random.default_rng(0).integers(len(cases.inputs), size=len(true))]
    sizes = {
        name: float(np.abs(parts).sum()) for name, parts in attribute(layers, true, usual, evidence).items()
    }
    total = sum(sizes.values()) or 1.0
    return {name: round(size / total, 4) for name, size in sorted(sizes.items(), key=lambda item: -item[1])}
