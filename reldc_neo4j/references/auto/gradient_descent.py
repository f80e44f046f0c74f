"""Trains a ranker on choices with known answers, by Adam on the softmax loss."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints, take_rows
from reldc_neo4j.references.auto.network import Layers, losses, probabilities

_BATCH = 128  # cases
_RATE = 0.004
_DECAY = 0.2  # the weight decay at 10,000 cases
_DROPOUT = 0.2


@dataclass(frozen=True, eq=False)
class TrainingCases:
    """Choices with known answers. Case `i` has the rows `inputs[starts[i]:starts[i + 1]]`."""

    starts: Ints
    inputs: Float32s
    right: Bools  # marks the true options
    importance: Floats  # of each case
    none_possible: bool  # whether "none of these" can be the answer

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
    """20 passes over few cases, or 1,000 steps and 5 passes over many, within fixed bounds."""
    return int(np.clip(min(20 * len(cases) / _BATCH, 1000 + 5 * len(cases) / _BATCH), 200, 2500))


def fit_network(cases: TrainingCases, rows: Ints, hidden: int, steps: int, seed: int = 0) -> Layers:
    """Adam with dropout and weight decay. Returns the mean weights of the second half (Polyak averaging)."""
    rng = np.random.default_rng(seed)
    width = cases.inputs.shape[1]
    # All parameters lie in one flat array, and `Layers` are views of it.
    shapes = [(width,), (width, hidden), (hidden,), (hidden,), (1,)]
    flat = np.zeros(sum(int(np.prod(shape)) for shape in shapes), np.float32)
    gradient, momentum, second_moment, averaged, decays = (np.zeros_like(flat) for _ in range(5))

    def layers_of(values: Float32s) -> Layers:
        parts = np.split(values, np.cumsum([np.prod(shape) for shape in shapes])[:-1])
        return Layers(*(part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)))

    layers = layers_of(flat)
    gradients = layers_of(gradient)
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
        dropout_mask = np.repeat(
            (rng.random((len(batch), hidden)) >= _DROPOUT).astype(np.float32) / np.float32(1 - _DROPOUT),
            sizes,
            axis=0,
        )
        active = np.maximum(inputs @ layers.inner + layers.biases, 0) * dropout_mask
        scores = inputs @ layers.linear + active @ layers.outer + layers.offset
        weights = probabilities(batch.starts, scores.astype(np.float64), cases.none_possible)[0]
        errors = ((weights - batch.right) * np.repeat(batch.importance, sizes) / _BATCH).astype(np.float32)
        hidden_errors = errors[:, None] * layers.outer * dropout_mask * (active > 0)
        gradients.linear[:] = errors @ inputs
        gradients.inner[:] = inputs.T @ hidden_errors
        gradients.biases[:] = hidden_errors.sum(axis=0)
        gradients.outer[:] = errors @ active
        gradients.offset[:] = errors.sum()
        # Adam, with beta1 = 0.9 and beta2 = 0.99.
        momentum += 0.1 * (gradient - momentum)
        second_moment += 0.01 * (gradient**2 - second_moment)
        update = (
            momentum / (1 - 0.9 ** (step + 1)) / (np.sqrt(second_moment / (1 - 0.99 ** (step + 1))) + 1e-6)
        )
        flat -= np.float32(_RATE) * (update + decays * flat)
        if step >= steps // 2:
            averaged += flat / (steps - steps // 2)
    return layers_of(averaged)
