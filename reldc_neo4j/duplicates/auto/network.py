"""Turns any number of pieces of evidence into the log-odds that two clusters are one entity.

Each piece is encoded by a small network for its family, the encodings are summed, and a last network reads
the sum (Deep Sets, Zaheer et al. 2017). No weight belongs to one property or type, so it fits every schema.

The whole is monotone: every activation rises, and the weights on the way from a feature to the log-odds have
the sign of its direction. The arithmetic here also serves the fit, on arrays of JAX.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats
from reldc_neo4j.duplicates.auto.evidence import Evidence

SETTING = "setting"  # the family of the piece that describes no agreement, but where the pair is met
# An encoding has this many numbers that speak for the pair, and then as many that speak against it.
REASONS = 8
_SIDES = np.repeat(np.eye(2, dtype=np.float32), REASONS, axis=1)
_SIGNS = _SIDES[0] - _SIDES[1]
# Hidden units take these bounds in turn. Those with a ceiling can ask that two things both hold.
_BOUNDS = np.array([(0, np.inf), (-np.inf, 0), (-1, 1)], np.float32)


@cache
def _bounds(units: int) -> tuple[Float32s, Float32s]:
    floors, ceilings = np.resize(_BOUNDS, (units, 2)).T.copy()
    return floors, ceilings


class Perceptron(NamedTuple):
    """One hidden layer, and a linear path beside it."""

    inner: Float32s
    biases: Float32s
    outer: Float32s
    linear: Float32s
    offsets: Float32s

    def __call__(self, inputs: Float32s) -> Float32s:
        hidden = (inputs @ self.inner + self.biases).clip(*_bounds(len(self.biases)))
        return hidden @ self.outer + inputs @ self.linear + self.offsets  # type: ignore[no-any-return]


def encode(encoder: Perceptron, features: Float32s, say: Float32s) -> Float32s:
    """[row, reason]: numbers above zero for the pair, then numbers below zero against it."""
    raw = encoder(features) * _SIGNS
    loudness = (raw + (raw * raw + 1) ** 0.5) / 2  # squareplus, which is positive and rises
    return loudness * (say @ (_SIDES * _SIGNS))  # type: ignore[no-any-return]


class EvidenceNetwork(NamedTuple):
    encoders: Mapping[str, Perceptron]  # by family
    decoder: Perceptron  # of the sum of the encodings, and then the setting

    def encodings(self, evidence: Sequence[Evidence], count: int) -> list[Float32s]:
        """For each piece, its part of the decoder's inputs; zeros for the pairs that it lacks."""
        return [self._summed([piece], count) for piece in evidence]

    def decode(self, inputs: Float32s) -> Floats:
        return self.decoder(inputs)[:, 0].astype(np.float64)

    def log_odds(self, evidence: Sequence[Evidence], count: int) -> Floats:
        return self.decode(self._summed(evidence, count))

    def _summed(self, evidence: Sequence[Evidence], count: int) -> Float32s:
        inputs = np.zeros((count, len(self.decoder.inner)), np.float32)
        for piece in evidence:
            rows = slice(None) if len(piece.rows) == count else piece.rows
            if piece.family == SETTING:
                inputs[rows, 2 * REASONS :] = piece.features
            else:
                inputs[rows, : 2 * REASONS] += encode(self.encoders[piece.family], piece.features, piece.say)
        return inputs

    def contributions(self, evidence: Sequence[Evidence], count: int) -> Floats:
        """[pair, piece]: parts that add up to the log-odds (integrated gradients).

        That of the setting is the log-odds without any other evidence.
        """
        decoder = self.decoder
        encodings = np.array(self.encodings(evidence, count))
        setting = [piece.family for piece in evidence].index(SETTING)
        before = encodings[setting] @ decoder.inner + decoder.biases
        after = encodings.sum(axis=0) @ decoder.inner + decoder.biases
        # Along a straight line a unit is active over one stretch, so the integral needs no steps.
        bounds = _bounds(len(decoder.biases))
        rise = after.clip(*bounds) - before.clip(*bounds)
        is_active = (before.clip(*bounds) == before).astype(np.float32)
        active = np.divide(rise, after - before, out=is_active, where=after != before)
        slopes = (active * decoder.outer.T) @ decoder.inner.T + decoder.linear.T
        added = np.einsum("epi,pi->pe", encodings, slopes).astype(np.float64)
        added[:, setting] = self.decode(encodings[setting])
        return np.asarray(added)
