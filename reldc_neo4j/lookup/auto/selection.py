"""Chooses and calibrates the last round's network on cases that it did not see."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.arrays import Floats, Ints, rows_of, scramble
from reldc_neo4j.compiled import in_threads
from reldc_neo4j.lookup.auto.descent import Cases, descend, step_count
from reldc_neo4j.lookup.auto.ranker import Layers, mean_of

HIDDEN = 48
_PARTS = 4
_TEMPERATURES = np.geomspace(0.4, 1.6, 15)


@dataclass(frozen=True, eq=False)
class Selection:
    layers: Layers
    held_out_scores: Floats


def select(cases: Cases, contexts: Ints, threads: int | None) -> Selection:
    """Each of a few networks leaves out another part of the contexts. Their mean is the model."""
    parts = scramble(contexts) % _PARTS
    of_options = parts[rows_of(cases.starts)]

    def cross_fit(hidden: int, steps: int) -> Selection:
        def fit(part: int) -> Layers:
            rows = np.flatnonzero(parts != part)
            return descend(cases, rows if len(rows) else np.arange(len(cases)), hidden, steps, seed=part)

        members, scores = list(in_threads(fit, range(_PARTS), threads)), np.zeros(len(of_options))
        for part, layers in enumerate(members):
            scores[of_options == part] = layers.scores(cases.inputs[of_options == part])
        factor = min(_TEMPERATURES, key=lambda factor: cases.loss(factor * scores))
        return Selection(mean_of(members, factor), factor * scores)

    steps = step_count(cases)
    candidates = (cross_fit(HIDDEN, steps), cross_fit(0, min(steps, 250)))
    return min(candidates, key=lambda candidate: cases.loss(candidate.held_out_scores))
