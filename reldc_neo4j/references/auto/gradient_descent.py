"""Trains a ranker on choices with known answers, by Adam on the softmax loss."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints, take_rows
from reldc_neo4j.references.auto.network import Layers, losses, probabilities

_BATCH = 128
_RATE = 0.004
_DECAY = 0.2
_DROPOUT = 0.2


@dataclass(frozen=True, eq=False)
class TrainingCases:
    starts: Ints
    inputs: Float32s
    right: Bools
    importance: Floats
    none_possible: bool

    def __len__(self) -> int:
        return len(self.importance)

    def take(self, rows: Ints) -> "TrainingCases":
        starts, places = take_rows(self.starts, rows)
        return TrainingCases(
            starts,
            self.inputs.take(places, axis=0),
            self.right[places],
            self.importance[rows],
            self.none_possible,
        )

    def loss(self, scores: Floats) -> float:
        return float(
            np.average(losses(self.starts, scores, self.right, self.none_possible), weights=self.importance)
        )


def step_count(cases: TrainingCases) -> int:
    return int(np.clip(min(20 * len(cases) / _BATCH, 1000 + 5 * len(cases) / _BATCH), 200, 2500))


def fit_network(cases: TrainingCases, rows: Ints, hidden: int, steps: int, seed: int = 0) -> Layers:
    """Adam with dropout and weight decay. Returns the mean weights of the second half (Polyak averaging)."""
    rng = np.random.default_rng(seed)
    width = cases.inputs.shape[1]
    shapes = [(width,), (width, hidden), (hidden,), (hidden,), (1,)]
    flat = np.zeros(sum(int(np.prod(shape)) for shape in shapes), np.float32)
    gradient, momentum, energy, mean, decays = (np.zeros_like(flat) for _ in range(5))

    def layers_of(values: Float32s) -> Layers:
        parts = np.split(values, np.cumsum([np.prod(shape) for shape in shapes])[:-1])
        return Layers(*(part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)))

    layers = layers_of(flat)
    slopes = layers_of(gradient)
    decaying = layers_of(decays)
    layers.inner[:] = rng.normal(0, 0.5 / np.sqrt(width), layers.inner.shape)
    layers.outer[:] = rng.normal(0, 0.1, hidden)
    # Few cases call for a stronger pull towards zero.
    decaying.inner[:] = decaying.outer[:] = decaying.linear[:] = min(_DECAY * 10_000 / len(rows), 5)
    order = np.concatenate([rng.permutation(rows) for _ in range(steps * _BATCH // len(rows) + 1)])
    for step in range(steps):
        batch = cases.take(order[step * _BATCH : (step + 1) * _BATCH])
        sizes = np.diff(batch.starts)
        inputs = batch.inputs
        kept = np.repeat(
            (rng.random((len(batch), hidden)) >= _DROPOUT).astype(np.float32) / np.float32(1 - _DROPOUT),
            sizes,
            axis=0,
        )
        active = np.maximum(inputs @ layers.inner + layers.biases, 0) * kept
        scores = inputs @ layers.linear + active @ layers.outer + layers.offset
        weights = probabilities(batch.starts, scores.astype(np.float64), cases.none_possible)[0]
        errors = ((weights - batch.right) * np.repeat(batch.importance, sizes) / _BATCH).astype(np.float32)
        back = errors[:, None] * layers.outer * kept * (active > 0)
        slopes.linear[:] = errors @ inputs
        slopes.inner[:] = inputs.T @ back
        slopes.biases[:] = back.sum(axis=0)
        slopes.outer[:] = errors @ active
        slopes.offset[:] = errors.sum()
        momentum += 0.1 * (gradient - momentum)
        energy += 0.01 * (gradient**2 - energy)
        pace = momentum / (1 - 0.9 ** (step + 1)) / (np.sqrt(energy / (1 - 0.99 ** (step + 1))) + 1e-6)
        flat -= np.float32(_RATE) * (pace + decays * flat)
        if step >= steps // 2:
            mean += flat / (steps - steps // 2)
    return layers_of(mean)
