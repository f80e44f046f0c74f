"""Learns a ranker for one kind of reference, round by round, from scenes with known answers."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from reldc_neo4j.arrays import Floats, Ints, row_maxima, row_sums, rows_of, take_rows
from reldc_neo4j.compiled import plain_algebra
from reldc_neo4j.lookup.auto.attribution import attribute
from reldc_neo4j.lookup.auto.cases import enough_of, gather_cases, rows_to_learn_from
from reldc_neo4j.lookup.auto.claims import STRENGTHS, settled_gains
from reldc_neo4j.lookup.auto.descent import Cases, descend, step_count
from reldc_neo4j.lookup.auto.features import Survey, Surveyor
from reldc_neo4j.lookup.auto.model import Ranker, Round
from reldc_neo4j.lookup.auto.ranker import Layers, probabilities
from reldc_neo4j.lookup.auto.rounds import reweigh, score, starting_weights, undecided
from reldc_neo4j.lookup.auto.selection import HIDDEN, select
from reldc_neo4j.lookup.training.exercise import NOBODY
from reldc_neo4j.lookup.training.scene import Scene
from reldc_neo4j.progress import Progress

LEAST_CASES = 200
ROUNDS = 2
_LEAST_NOBODIES = 10


@dataclass(frozen=True, eq=False)
class HeldOut:
    """A scene, its cases, and their options' scores by networks that did not train on them."""

    scene: Scene
    rows: Ints
    scores: Floats
    none_possible: bool = False


@plain_algebra()
def learn(
    surveyor: Surveyor, offered: Iterable[Scene], rounds: int, progress: Progress
) -> tuple[Ranker, list[HeldOut]] | None:
    """None if there are too few cases."""
    with progress.step("Hiding links to learn from"):
        scenes, kind = enough_of(offered), surveyor.kind
    none_possible = (
        sum(int(((scene.answers == NOBODY) & (scene.choices.sizes > 0)).sum()) for scene in scenes)
        >= _LEAST_NOBODIES
    )
    case_rows = [rows_to_learn_from(scene, kind, none_possible) for scene in scenes]
    # A link that was hidden twice counts once.
    known = [
        np.stack([scene.choices.contexts[rows], scene.answers[rows]])
        for scene, rows in zip(scenes, case_rows, strict=True)
    ]
    if not known or np.unique(np.hstack(known), axis=1).shape[1] < LEAST_CASES:
        return None
    with progress.step("Learning", (2 * len(scenes) + 1) * rounds + 2) as advance:
        surveys, steps = [Survey(surveyor, scene) for scene in scenes], []
        weights = [starting_weights(scene) for scene in scenes]
        scores = [np.zeros(len(own)) for own in weights]
        for number in range(1, rounds + 1):
            far = number == rounds
            # One at a time: each holds a copy of the graph.
            measurers = (survey.measure(own, far) for survey, own in zip(surveys, weights, strict=True))
            features, scaling, cases = gather_cases(measurers, case_rows, none_possible, advance)
            if far:
                break
            layers = descend(cases, np.arange(len(cases)), HIDDEN, step_count(cases) // 2)
            steps.append(Round.of(far, list(map(str, features)), scaling, layers))
            advance(1)
            for place, (scene, survey) in enumerate(zip(scenes, surveys, strict=True)):
                rows = undecided(scene, kind, none_possible)
                scores[place] = score(survey.measure(weights[place], far), steps[-1], rows)
                weights[place] = reweigh(scene, kind, weights[place], scores[place], none_possible)
                advance(1)
        chosen = select(cases, np.hstack(known)[0], surveyor.threads)
        claims, held_out = _choose_claims(scenes, kind, case_rows, scores, cases, chosen.held_out_scores)
    reference = surveyor.stage.everything.choices.reference_kinds[kind]
    ranker = Ranker(
        reference=reference.name,
        relationship=reference.relationship,
        plan=surveyor.plan,
        none_possible=none_possible,
        rounds=[*steps, Round.of(True, list(map(str, features)), scaling, chosen.layers)],
        claims=claims,
        cases=len(cases),
        held_out_accuracy=_accuracy(cases, np.concatenate(held_out)),
        importance=_importance(
            cases, chosen.layers, [features[column].evidence for column in scaling.columns]
        ),
    )
    parts = zip(scenes, case_rows, held_out, strict=True)
    return ranker, [HeldOut(*part, none_possible) for part in parts]


def _choose_claims(
    scenes: list[Scene],
    kind: int,
    case_rows: list[Ints],
    earlier: list[Floats],
    cases: Cases,
    held_out: Floats,
) -> tuple[float, list[Floats]]:
    """The strength that suits the cases best, and their scores with it.

    Other choices keep the `earlier` round's.
    """
    places = [take_rows(scene.choices.starts, rows)[1] for scene, rows in zip(scenes, case_rows, strict=True)]
    tried: dict[float, list[Floats]] = {strength: [] for strength in STRENGTHS}
    own_scores = np.split(held_out, np.cumsum([len(own) for own in places])[:-1])
    for scene, own, scores, latest in zip(scenes, places, earlier, own_scores, strict=True):
        scores[own] = latest
        for strength, results in tried.items():
            results.append(latest + settled_gains(scene, kind, scores, cases.none_possible, strength)[own])
    return min(tried.items(), key=lambda item: cases.loss(np.concatenate(item[1])))


def _accuracy(cases: Cases, scores: Floats) -> float:
    weights, none = probabilities(cases.starts, scores, cases.none_possible)
    best, true = row_maxima(cases.starts, weights), row_sums(cases.starts, weights * cases.right)
    ties = row_sums(cases.starts, 1.0 * (weights == best[rows_of(cases.starts)]))
    return float(
        np.average(np.where(none > best, true == 0, (true == best) / ties), weights=cases.importance)
    )


def _importance(cases: Cases, layers: Layers, evidence: list[str]) -> dict[str, float]:
    """How far each piece of evidence sets true options apart from options at large."""
    true = cases.inputs[cases.right][:5000]
    usual = cases.inputs[np.random.default_rng(0).integers(len(cases.inputs), size=len(true))]
    sizes = {
        name: float(np.abs(parts).sum()) for name, parts in attribute(layers, true, usual, evidence).items()
    }
    total = sum(sizes.values()) or 1.0
    return {name: round(size / total, 4) for name, size in sorted(sizes.items(), key=lambda item: -item[1])}
