"""The networks before any fit, and what a network says of examples."""

import numpy as np

from reldc_neo4j.compute.arrays import rows_of
from reldc_neo4j.compute.sparse import membership
from reldc_neo4j.duplicates.auto.features.registry import DIRECTIONS, EVIDENCE_INPUTS
from reldc_neo4j.duplicates.auto.model import Networks
from reldc_neo4j.duplicates.auto.network import REASONS, SETTING, EvidenceNetwork, Perceptron, encode
from scripts.starting_model.examples import Examples

_HIDDEN = {"name": 48, "property": 48, "neighbours": 36, "decoder": 30, "competition": 30}
_FEW_HIDDEN = 18
_ROWS_AT_ONCE = 20_000


def untrained() -> Networks:
    """The directions alone rank pairs roughly right, which is enough to collect the first examples."""
    rng = np.random.default_rng(0)
    encoders = {family: _random_perceptron(rng, family, 2 * REASONS) for family in EVIDENCE_INPUTS}
    decoder = _random_perceptron(rng, "decoder", 1)
    decoder.linear[: 2 * REASONS] = 1 / REASONS
    decoder.offsets[:] = -2
    competition = _random_perceptron(rng, "competition", 1)
    competition.outer[:] = 0
    competition.linear[0] = 4  # which passes the log-odds on as they are
    return Networks(EvidenceNetwork(encoders, decoder), competition)


def _random_perceptron(rng: np.random.Generator, name: str, outputs: int) -> Perceptron:
    signs = np.array(DIRECTIONS[name])[:, None]
    hidden = _HIDDEN.get(name, _FEW_HIDDEN)
    inner = rng.normal(0, len(signs) ** -0.5, (len(signs), hidden))
    # Few weights of each unit start above zero, or all units would compute much the same sum.
    inner = np.where(signs == 0, inner, signs * np.maximum(inner, 0) * (rng.random(inner.shape) < 0.5))
    outer = np.maximum(rng.normal(0, 0.15, (hidden, outputs)), 0)
    arrays = inner, rng.normal(0, 0.3, hidden), outer, np.zeros((len(signs), outputs)), np.zeros(outputs)
    return Perceptron(*(array.astype(np.float32) for array in arrays))


def log_odds_by(network: EvidenceNetwork, examples: Examples, first: int, end: int) -> np.ndarray:
    """Of the pairs from `first` up to `end`."""
    parts = []
    for low in range(first, end, _ROWS_AT_ONCE):
        high = min(low + _ROWS_AT_ONCE, end)
        total = np.zeros((high - low, 2 * REASONS), np.float32)
        for family, (all_starts, inputs) in examples.pieces.items():
            starts = all_starts[low : high + 1]
            own = inputs[starts[0] : starts[-1]].astype(np.float32)
            if family == SETTING:
                setting = own[:, :-2]
            else:
                encoded = encode(network.encoders[family], own[:, :-2], own[:, -2:])
                total += membership(rows_of(starts - starts[0]), high - low).T @ encoded
        parts.append(network.decode(np.hstack([total, setting])))
    return np.concatenate(parts)
