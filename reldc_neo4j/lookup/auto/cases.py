"""Turns scenes with known answers into a table to train on, within a budget."""

from collections.abc import Iterable

import numpy as np

from reldc_neo4j.arrays import Ints, row_sums, starts_of
from reldc_neo4j.lookup.auto.descent import Cases
from reldc_neo4j.lookup.auto.features import Feature, Measurer
from reldc_neo4j.lookup.auto.ranker import Scaling, fit_scaling
from reldc_neo4j.lookup.auto.rounds import undecided
from reldc_neo4j.lookup.auto.web import Float32s
from reldc_neo4j.lookup.training.exercise import UNKNOWN
from reldc_neo4j.lookup.training.scene import Scene
from reldc_neo4j.progress import Advance

# The cases, and their options: as many as a scene has, within these bounds.
_LEAST, _MOST = np.array([30_000, 180_000]), np.array([100_000, 400_000])
# Those of all scenes, which the first round scores.
_MOST_OPTIONS = 3_000_000
_ROWS_FOR_SCALING, _SAMPLE = 60_000, 20_000


def enough_of(offered: Iterable[Scene]) -> list[Scene]:
    """The first scenes, until further ones would cost more than they teach."""
    scenes, totals = [], np.zeros(3, np.int64)
    for scene in offered:
        scenes.append(scene)
        sizes = scene.choices.sizes
        known = (scene.answers != UNKNOWN) & (sizes > 0)
        totals += (known.sum(), sizes[known].sum(), sizes.sum())
        if (totals >= (*np.clip((len(sizes), sizes.sum()), _LEAST, _MOST), _MOST_OPTIONS)).any():
            break
    return scenes


def rows_to_learn_from(scene: Scene, kind: int, none_possible: bool) -> Ints:
    """Where "none of these" is possible, it is also the answer when the options miss the target."""
    rows = undecided(scene, kind, none_possible)
    known = scene.answers != UNKNOWN if none_possible else row_sums(scene.choices.starts, scene.right) > 0
    rows = rows[known[rows]]
    return rows[:: 1 + scene.choices.sizes[rows].sum() // _MOST[1]]


def gather_cases(
    measurers: Iterable[Measurer], case_rows: list[Ints], none_possible: bool, advance: Advance
) -> tuple[list[Feature], Scaling, Cases]:
    """The first scenes set the scaling, so that the wide tables of the others need not be kept."""
    posed, tables, scaling = [], list[Float32s](), None
    for number, (measurer, rows) in enumerate(zip(measurers, case_rows, strict=True), 1):
        posed.append(measurer.scene.take(rows))
        tables += measurer.each(rows, scaling or np.asarray)
        count = sum(map(len, tables))
        if scaling is None and (count >= _ROWS_FOR_SCALING or number == len(case_rows)):
            scaling = fit_scaling(np.concatenate([table[:: 1 + count // _SAMPLE] for table in tables]))
            tables = list(map(scaling, tables))
        advance(1)
    assert scaling is not None
    importance = np.concatenate([scene.importance for scene in posed])
    cases = Cases(
        starts_of(np.concatenate([scene.choices.sizes for scene in posed])),
        np.concatenate(tables),
        np.concatenate([scene.right for scene in posed]),
        importance / importance.mean(),
        none_possible,
    )
    return measurer.features(), scaling, cases
