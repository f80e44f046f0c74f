"""Fits the last round by cross-validation, and calibrates it by temperature scaling."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints, rows_of, scramble
from reldc_neo4j.compute.threads import in_threads
from reldc_neo4j.references.auto.gradient_descent import TrainingCases, fit_network, step_count
from reldc_neo4j.references.auto.network import Layers, mean_of

HIDDEN = 48
_PARTS = 4
_TEMPERATURES = np.geomspace(0.4, 1.6, 15)


@dataclass(frozen=True, eq=False)
class CrossValidated:
    layers: Layers
    held_out_scores: Floats


def cross_validate(cases: TrainingCases, contexts: Ints, threads: int | None) -> CrossValidated:
    """Each fold's network leaves out some contexts. The model is their mean; a linear one wins if better."""
    parts = scramble(contexts) % _PARTS
    of_options = parts[rows_of(cases.starts)]

    def cross_fit(hidden: int, steps: int) -> CrossValidated:
        def fit(part: int) -> Layers:
            rows = np.flatnonzero(parts != part)
            return fit_network(cases, rows if len(rows) else np.arange(len(cases)), hidden, steps, seed=part)

        members, scores = list(in_threads(fit, range(_PARTS), threads)), np.zeros(len(of_options))
        for part, layers in enumerate(members):
            scores[of_options == part] = layers.scores(cases.inputs[of_options == part])
        factor = min(_TEMPERATURES, key=lambda factor: cases.loss(factor * scores))
        return CrossValidated(mean_of(members, factor), factor * scores)

    steps = step_count(cases)
    candidates = (cross_fit(HIDDEN, steps), cross_fit(0, min(steps, 250)))
    return min(candidates, key=lambda candidate: cases.loss(candidate.held_out_scores))
