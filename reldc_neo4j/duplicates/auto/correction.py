"""What known answers teach: a correction of the log-odds that is linear in this graph's evidence."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from reldc_neo4j.compute.arrays import Bools, Floats, Ints
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.features.registry import EVIDENCE_INPUTS
from reldc_neo4j.duplicates.auto.model import Correction

TAUGHT = "what verdicts taught"
AGREES = "agrees"  # the input that is 1 where a piece of evidence agrees fully, and -1 where not at all
_SUREST = 6.0  # the log-odds that count as 1 among the inputs
# The prior's spread for the weight of a detail, against 1 for that of a piece's agreement.
_DETAIL = 0.3
# Between clusters with more pairs of nodes than this, the correction fades. It is fitted on few such merges,
# and the queue asks about them one by one.
_MANY_PAIRS = 100
_SLIPS = 0.04  # the share of answers that are taken to be wrong


class CorrectionInputs(NamedTuple):
    """Of one piece of evidence. Each is scaled so that a weight of 1 is plausible."""

    evidence: str
    names: list[str]
    table: Floats  # [pair, input]


class Examples(NamedTuple):
    """Pairs of one round's clusters."""

    inputs: list[CorrectionInputs]
    log_odds: Floats
    same: Bools


def correction_inputs(
    evidence: Sequence[Evidence], log_odds: Floats, sizes: Ints
) -> Iterator[CorrectionInputs]:
    """`sizes` is [pair, side]: the number of nodes in each cluster."""
    fading = 1 / (1 + sizes.prod(axis=1, keepdims=True) / _MANY_PAIRS)
    of_any_pair = np.column_stack([np.ones(len(log_odds)), np.clip(log_odds / _SUREST, -1, 1)])
    yield CorrectionInputs("any pair", ["bias", "log_odds"], fading * of_any_pair)
    for piece in evidence:
        names = [AGREES, "is_present", *EVIDENCE_INPUTS[piece.family]]
        table = np.zeros((len(log_odds), len(names)))
        table[piece.rows, 0] = 2 * piece.agreement - 1
        table[piece.rows, 1] = _DETAIL
        table[piece.rows, 2:] = _DETAIL * piece.features
        yield CorrectionInputs(piece.name, names, fading * table)


def corrected(correction: Correction, evidence: Sequence[Evidence], log_odds: Floats, sizes: Ints) -> Floats:
    """What the correction adds to each pair."""
    added = np.zeros(len(log_odds))
    for inputs in correction_inputs(evidence, log_odds, sizes):
        added += inputs.table @ _weights_of(correction, inputs.evidence, inputs.names)
    return added


def fit_correction(examples: list[Examples], prior: Correction | None) -> Correction:
    """Logistic regression with a normal prior."""
    names = {inputs.evidence: inputs.names for part in examples for inputs in part.inputs}
    table = np.vstack([_as_table(part, names) for part in examples])
    log_odds = np.concatenate([part.log_odds for part in examples])
    same = np.concatenate([part.same for part in examples])
    start = np.concatenate([_weights_of(prior, evidence, inputs) for evidence, inputs in names.items()])

    fitted = start + _regress(table, log_odds + table @ start, same)
    in_order = iter(fitted.round(4).tolist())
    weights = {evidence: {name: next(in_order) for name in inputs} for evidence, inputs in names.items()}
    return Correction(weights=weights, cases=len(same) + (prior.cases if prior else 0))


def _weights_of(correction: Correction | None, evidence: str, names: list[str]) -> Floats:
    weights = correction.weights.get(evidence, {}) if correction else {}
    return np.array([weights.get(name, 0.0) for name in names])


def _as_table(examples: Examples, names: dict[str, list[str]]) -> Floats:
    """With zeros for the evidence that these examples lack."""
    tables = {inputs.evidence: inputs.table for inputs in examples.inputs}
    count = len(examples.same)
    return np.hstack(
        [tables.get(evidence, np.zeros((count, len(inputs)))) for evidence, inputs in names.items()]
    )


def _regress(table: Floats, offsets: Floats, same: Bools) -> Floats:
    """The most probable weights under a standard normal prior, given that a few answers are wrong."""
    from scipy.optimize import minimize  # slow to import, and only teaching needs it

    signs = np.where(same, 1.0, -1.0)

    def loss_and_gradient(weights: Floats) -> tuple[float, Floats]:
        answer_is_true = expit(signs * (offsets + table @ weights))
        likelihood = _SLIPS + (1 - 2 * _SLIPS) * answer_is_true
        slopes = signs * (1 - 2 * _SLIPS) * answer_is_true * (1 - answer_is_true) / likelihood
        loss = weights @ weights / 2 - np.log(likelihood).sum()
        return float(loss), weights - slopes @ table

    return np.asarray(minimize(loss_and_gradient, np.zeros(table.shape[1]), jac=True, method="L-BFGS-B").x)
