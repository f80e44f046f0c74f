"""What known answers teach: a correction of the log-odds that is linear in this graph's evidence."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from reldc_neo4j.compute.arrays import Bools, Floats, Ints
from reldc_neo4j.duplicates.auto.features import Evidence
from reldc_neo4j.duplicates.auto.model import Correction

TAUGHT = "what verdicts taught"
_SUREST = 6.0  # log-odds
# The prior's spread for the weight of a detail, against 1 for that of a piece's agreement.
_DETAIL = 0.3
# Between clusters with more pairs of nodes than this, the correction fades. It is fitted on few such merges,
# and the queue asks about them one by one.
_MANY_PAIRS = 100
_SLIPS = 0.04  # the share of answers that are taken to be wrong
_STEPS, _DAMPING = 20, 0.02


class Examples(NamedTuple):
    """Pairs of one round's clusters."""

    inputs: dict[str, Floats]
    log_odds: Floats
    same: Bools


def correction_inputs(
    evidence: Sequence[Evidence], log_odds: Floats, sizes: Ints
) -> Iterator[tuple[str, Floats]]:
    """By the name of the evidence, [pair, input]. Each is scaled so that a weight of 1 is plausible.

    `sizes` holds those of each pair's two clusters.
    """
    fading = 1 / (1 + sizes.prod(axis=1, keepdims=True) / _MANY_PAIRS)
    yield "any pair", fading * np.column_stack([np.ones(len(log_odds)), np.clip(log_odds / _SUREST, -1, 1)])
    for one in evidence:
        inputs = np.zeros((len(log_odds), 2 + one.features.shape[1]))
        inputs[one.rows, 0], inputs[one.rows, 1] = 2 * one.agreement - 1, _DETAIL
        inputs[one.rows, 2:] = _DETAIL * one.features
        yield one.name, fading * inputs


def corrected(correction: Correction, evidence: Sequence[Evidence], log_odds: Floats, sizes: Ints) -> Floats:
    """What the correction adds to each pair."""
    added = np.zeros(len(log_odds))
    for name, inputs in correction_inputs(evidence, log_odds, sizes):
        if len(weights := correction.weights.get(name, ())) == inputs.shape[1]:
            added += inputs @ weights
    return added


def fit_correction(examples: list[Examples], prior: Correction | None) -> Correction:
    """Logistic regression with a normal prior."""
    widths = {name: inputs.shape[1] for part in examples for name, inputs in part.inputs.items()}
    table = np.block(
        [
            [part.inputs.get(name, np.zeros((len(part.same), width))) for name, width in widths.items()]
            for part in examples
        ]
    )
    log_odds, same = (np.concatenate(column) for column in list(zip(*examples, strict=True))[1:])
    given = prior.weights if prior else {}
    start = np.concatenate(
        [
            given[name] if len(given.get(name, ())) == width else np.zeros(width)
            for name, width in widths.items()
        ]
    )
    # With fewer examples than inputs, the weights move only within the examples' span.
    basis = np.linalg.qr(table.T)[0] if len(table) < len(start) else np.eye(len(start))
    moves = _regress(table @ basis, log_odds + table @ start, same)
    weights = np.split((start + basis @ moves).round(4), np.cumsum(list(widths.values()))[:-1])
    return Correction(
        weights={name: own.tolist() for name, own in zip(widths, weights, strict=True)},
        cases=len(same) + (prior.cases if prior else 0),
    )


def _regress(table: Floats, offsets: Floats, same: Bools) -> Floats:
    """Newton's method. An answer that is likelier a slip counts for less."""
    weights, identity = np.zeros(table.shape[1]), np.eye(table.shape[1])
    for _ in range(_STEPS):
        chances = expit(offsets + table @ weights)
        agreeing = np.where(same, chances, 1 - chances)
        trust = agreeing * (1 - _SLIPS) / (agreeing * (1 - _SLIPS) + (1 - agreeing) * _SLIPS)
        slope = table.T @ (np.where(same, trust, 1 - trust) - chances) - weights
        weights += np.linalg.solve((table.T * (chances * (1 - chances) + _DAMPING)) @ table + identity, slope)
    return weights
