"""Turns any number of pieces of evidence into the log-odds that two clusters are one entity.

Each piece is encoded by a small network for its family, the encodings are summed, and a last layer reads the
sum (Deep Sets, Zaheer et al. 2017). No weight belongs to one property or type, so it fits every schema.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats
from reldc_neo4j.duplicates.auto.evidence import Evidence


class Perceptron(NamedTuple):
    """One hidden layer of rectified linear units."""

    inner: Float32s
    biases: Float32s
    outer: Float32s

    def hidden(self, inputs: Float32s) -> Float32s:
        units: Float32s = inputs @ self.inner
        units += self.biases
        return np.maximum(units, 0, out=units)

    def __call__(self, inputs: Float32s) -> Float32s:
        return self.hidden(inputs) @ self.outer


class EvidenceNetwork(NamedTuple):
    """An encoding's first number adds to the log-odds as it is. The others feed the last layer."""

    encoders: Mapping[str, Perceptron]  # by family
    biases: Float32s
    outer: Float32s

    def encode(self, evidence: Sequence[Evidence], count: int) -> list[Float32s]:
        """For each piece, [pair, number]; zeros for the pairs that it says nothing about."""
        encoded = [np.zeros((count, len(self.biases)), np.float32) for _ in evidence]
        for part, piece in zip(encoded, evidence, strict=True):
            part[piece.rows] = self._encoding(piece)
        return encoded

    def _encoding(self, evidence: Evidence) -> Float32s:
        return self.encoders[evidence.family](evidence.features)

    def decode(self, total: Float32s) -> Floats:
        units = total + self.biases
        log_odds: Floats = (units[:, 0] + np.maximum(units[:, 1:], 0) @ self.outer).astype(np.float64)
        return log_odds

    def log_odds(self, evidence: Sequence[Evidence], count: int) -> Floats:
        total = np.zeros((count, len(self.biases)), np.float32)
        for piece in evidence:
            total[slice(None) if len(piece.rows) == count else piece.rows] += self._encoding(piece)
        return self.decode(total)

    def contributions(self, evidence: Sequence[Evidence], count: int) -> tuple[float, Floats]:
        """The log-odds with no evidence, and [pair, piece] what each adds to that (integrated gradients)."""
        encoded = np.array(self.encode(evidence, count), np.float64)
        moved = encoded.sum(axis=0)[:, 1:]
        before = self.biases[1:]
        # Along a straight line a unit is active over one stretch, so the integral needs no steps.
        rise = np.maximum(before + moved, 0) - np.maximum(before, 0)
        active = np.divide(
            rise, moved, out=np.broadcast_to(1.0 * (before > 0), moved.shape).copy(), where=moved != 0
        )
        added = encoded[:, :, 0] + (encoded[:, :, 1:] * active * self.outer).sum(axis=2)
        return float(self.decode(np.zeros((1, len(self.biases)), np.float32))[0]), added.T
