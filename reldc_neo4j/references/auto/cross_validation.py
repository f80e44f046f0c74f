"""Fits the last round by cross-validation, and calibrates it by temperature scaling."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints, rows_of, scramble
from reldc_neo4j.compute.threads import in_threads
from reldc_neo4j.references.auto.gradient_descent import TrainingCases, fit_network, step_count
from reldc_neo4j.references.auto.network import Layers, mean_of

HIDDEN = 48
_FOLDS = 4
_FACTORS = (0.4, 1.6)  # the bounds of one over the temperature
_FACTOR_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class CrossValidated:
    layers: Layers
    held_out_scores: Floats


def cross_validate(cases: TrainingCases, contexts: Ints, threads: int | None) -> CrossValidated:
    """Each fold's network leaves out some contexts. The model is their mean; a linear one wins if better."""
    folds = scramble(contexts) % _FOLDS
    option_folds = folds[rows_of(cases.starts)]

    def cross_fit(hidden: int, steps: int) -> CrossValidated:
        def fit(fold: int) -> Layers:
            rows = np.flatnonzero(folds != fold)
            return fit_network(cases, rows if len(rows) else np.arange(len(cases)), hidden, steps, seed=fold)

        members = list(in_threads(fit, range(_FOLDS), threads))
        scores = np.zeros(len(option_folds))
        for fold, layers in enumerate(members):
            scores[option_folds == fold] = layers.scores(cases.inputs[option_folds == fold])
        factor = _calibrating_factor(cases, scores)
        return CrossValidated(mean_of(members, factor), factor * scores)

    steps = step_count(cases)
    candidates = (cross_fit(HIDDEN, steps), cross_fit(0, min(steps, 250)))
    return min(candidates, key=lambda candidate: cases.loss(candidate.held_out_scores))


def _calibrating_factor(cases: TrainingCases, scores: Floats) -> float:
    from scipy.optimize import minimize_scalar  # slow to import, and only training needs it

    def loss(factor: float) -> float:
        return cases.loss(factor * scores)

    return float(
        minimize_scalar(loss, bounds=_FACTORS, method="bounded", options={"xatol": _FACTOR_TOLERANCE}).x
    )
