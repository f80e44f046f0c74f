"""Learns a ranker for one kind of reference, round by round, from scenes with known answers."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from reldc_neo4j.arrays import Floats, Ints, row_maxima, row_sums, rows_of, starts_of
from reldc_neo4j.lookup.auto.attribution import attribute
from reldc_neo4j.lookup.auto.descent import Cases, descend, step_count
from reldc_neo4j.lookup.auto.features import Measurer, Survey, Surveyor
from reldc_neo4j.lookup.auto.model import Ranker, Round
from reldc_neo4j.lookup.auto.ranker import Layers, Scaling, fit_scaling, probabilities
from reldc_neo4j.lookup.auto.rounds import reweigh, score, starting_weights, undecided
from reldc_neo4j.lookup.auto.selection import HIDDEN, select
from reldc_neo4j.lookup.training.exercise import NOBODY, UNKNOWN
from reldc_neo4j.lookup.training.scene import Scene
from reldc_neo4j.progress import Progress

LEAST_CASES = 200
ROUNDS = 2
_LEAST_NOBODIES = 10
_ENOUGH_CASES, _ENOUGH_CASE_OPTIONS, _ENOUGH_OPTIONS = 30_000, 180_000, 1_500_000


@dataclass(frozen=True, eq=False)
class HeldOut:
    """A scene, its cases, and their options' scores by networks that did not train on them."""

    scene: Scene
    rows: Ints
    scores: Floats
    none_possible: bool = False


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
    case_rows = [_case_rows(scene, kind, none_possible) for scene in scenes]
    if sum(map(len, case_rows)) < LEAST_CASES:
        return None
    with progress.step("Learning", (2 * len(scenes) + 1) * rounds + 2) as advance:
        surveys, weights, steps = (
            [Survey(surveyor, scene) for scene in scenes],
            list(map(starting_weights, scenes)),
            [],
        )
        for number in range(1, rounds + 1):
            far = number == rounds
            measurers = [
                survey.measure(current, far) for survey, current in zip(surveys, weights, strict=True)
            ]
            scaling, cases = _cases(measurers, case_rows, none_possible)
            features = measurers[0].features()
            advance(len(scenes))
            if far:
                break
            layers = descend(cases, np.arange(len(cases)), HIDDEN, step_count(cases) // 2)
            steps.append(Round.of(far, list(map(str, features)), scaling, layers))
            advance(1)
            for place, (scene, measurer) in enumerate(zip(scenes, measurers, strict=True)):
                scores = score(measurer, steps[-1], undecided(scene, kind, none_possible))
                weights[place] = reweigh(scene, kind, weights[place], scores, none_possible)
                advance(1)
        contexts = np.concatenate(
            [scene.choices.contexts[rows] for scene, rows in zip(scenes, case_rows, strict=True)]
        )
        chosen = select(cases, contexts, surveyor.threads)
    reference = surveyor.stage.everything.choices.reference_kinds[kind]
    ranker = Ranker(
        reference=reference.name,
        relationship=reference.relationship,
        plan=surveyor.plan,
        none_possible=none_possible,
        rounds=[*steps, Round.of(True, list(map(str, features)), scaling, chosen.layers)],
        cases=len(cases),
        held_out_accuracy=_accuracy(cases, chosen.held_out_scores),
        importance=_importance(
            cases, chosen.layers, [features[column].evidence for column in scaling.columns]
        ),
    )
    ends = np.cumsum([scene.choices.sizes[rows].sum() for scene, rows in zip(scenes, case_rows, strict=True)])
    parts = zip(scenes, case_rows, np.split(chosen.held_out_scores, ends[:-1]), strict=True)
    return ranker, [HeldOut(*part, none_possible) for part in parts]


def enough_of(offered: Iterable[Scene]) -> list[Scene]:
    """The first scenes, until further ones would cost more than they teach."""
    scenes, totals = [], np.zeros(3, np.int64)
    for scene in offered:
        scenes.append(scene)
        sizes = scene.choices.sizes
        known = (scene.answers != UNKNOWN) & (sizes > 0)
        totals += (known.sum(), sizes[known].sum(), sizes.sum())
        if (totals >= (_ENOUGH_CASES, _ENOUGH_CASE_OPTIONS, _ENOUGH_OPTIONS)).any():
            break
    return scenes


def _case_rows(scene: Scene, kind: int, none_possible: bool) -> Ints:
    """Where "none of these" is possible, it is also the answer when the options miss the target."""
    rows = undecided(scene, kind, none_possible)
    known = (
        scene.answers != UNKNOWN if none_possible else row_sums(scene.choices.starts, 1.0 * scene.right) > 0
    )
    rows = rows[known[rows]]
    return rows[:: 1 + scene.choices.sizes[rows].sum() // (2 * _ENOUGH_CASE_OPTIONS)]


def _cases(measurers: list[Measurer], case_rows: list[Ints], none_possible: bool) -> tuple[Scaling, Cases]:
    pairs = list(zip(measurers, case_rows, strict=True))
    tables = [table for measurer, rows in pairs for table in measurer.each(rows, lambda table: table)]
    stride = 1 + sum(map(len, tables)) // 20_000
    scaling = fit_scaling(np.concatenate([table[::stride] for table in tables]))
    posed = [measurer.scene.take(rows) for measurer, rows in pairs]
    importance = np.concatenate([scene.importance for scene in posed])
    return scaling, Cases(
        starts_of(np.concatenate([scene.choices.sizes for scene in posed])),
        np.concatenate([scaling(table) for table in tables]),
        np.concatenate([scene.right for scene in posed]),
        importance / importance.mean(),
        none_possible,
    )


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
