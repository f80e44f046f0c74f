"""Applies a ranker. Each round sees the other references at the weights of the round before."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from reldc_neo4j.arrays import Floats, Ints, row_shares, take_rows
from reldc_neo4j.lookup.auto.claims import settled_gains
from reldc_neo4j.lookup.auto.features import Measurer, Survey
from reldc_neo4j.lookup.auto.model import Ranker, Round
from reldc_neo4j.lookup.auto.ranker import probabilities
from reldc_neo4j.lookup.training.scene import Scene
from reldc_neo4j.progress import SILENT, Advance, Progress

# For some choices of a survey, a function that gives a round's scores under some weights.
MakeScorer = Callable[[Survey, Ints], Callable[[Floats, Round, Advance], Floats]]


@dataclass(frozen=True, eq=False)
class Ranking:
    scores: Floats  # for each option of the scene; 0 where the ranker had nothing to decide
    measurer: Measurer  # the features that gave them


def starting_weights(scene: Scene) -> Floats:
    graph = scene.graph
    degrees = np.bincount(np.append(graph.sources, graph.targets), minlength=graph.node_count)
    return row_shares(scene.choices.starts, degrees[scene.choices.options] + 0.5)


def undecided(scene: Scene, kind: int, none_possible: bool) -> Ints:
    return np.flatnonzero((scene.choices.kinds == kind) & (scene.choices.sizes + none_possible > 1))


def score(measurer: Measurer, step: Round, rows: Ints, advance: Advance = lambda amount: None) -> Floats:
    scaling, layers = step.arrays(list(map(str, measurer.features())))
    parts = []
    for part in measurer.each(rows, lambda table: layers.scores(scaling(table))):
        parts.append(part)
        advance(len(part))
    scores = np.zeros(len(measurer.scene.choices.options))
    scores[take_rows(measurer.scene.choices.starts, rows)[1]] = np.concatenate(parts)
    return scores


def reweigh(scene: Scene, kind: int, weights: Floats, scores: Floats, none_possible: bool) -> Floats:
    """Other kinds of reference keep their starting weights."""
    choices = scene.choices
    return np.where(
        choices.kinds[choices.owners] == kind,
        probabilities(choices.starts, scores, none_possible)[0],
        weights,
    )


def rank(
    survey: Survey,
    kind: int,
    ranker: Ranker,
    progress: Progress = SILENT,
    score_last: bool = True,
    scorer: MakeScorer | None = None,
) -> Iterator[Ranking]:
    scene, weights = survey.scene, starting_weights(survey.scene)
    rows = undecided(scene, kind, ranker.none_possible)
    elsewhere = scorer(survey, rows) if scorer else None
    for number, step in enumerate(ranker.rounds, 1):
        if number == len(ranker.rounds) and not score_last:
            yield Ranking(np.zeros(len(weights)), survey.measure(weights, step.far))
            return
        with progress.step(
            f"Weighing, iteration {number}", float(scene.choices.sizes[rows].sum())
        ) as advance:
            measurer = survey.measure(weights, step.far)
            scores = elsewhere(weights, step, advance) if elsewhere else score(measurer, step, rows, advance)
        if number == len(ranker.rounds):
            scores += settled_gains(scene, kind, scores, ranker.none_possible, ranker.claims)
        weights = reweigh(scene, kind, weights, scores, ranker.none_possible)
        yield Ranking(scores, measurer)
