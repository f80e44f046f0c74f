"""A network with one hidden layer that scores options. A softmax, with 0 for "none", gives the weights."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints, row_maxima, row_sums, rows_of

_LEAST_POSITIVE = 20  # rows of the sample, or a tenth of a small one
_UNIT_QUANTILE = 0.25  # of a column's positive values
_LEAST_SPREAD = 0.5  # so that a rare feature is not blown up to the spread of a common one


@dataclass(frozen=True, eq=False)
class Scaling:
    """Turns each used column into log(1 + value / unit), and standardises that."""

    columns: Ints
    units: Float32s
    means: Float32s
    spreads: Float32s

    def __call__(self, table: Float32s) -> Float32s:
        scaled: Float32s = table.take(self.columns, axis=1)
        scaled /= self.units
        scaled += 1
        np.log(scaled, out=scaled)
        scaled -= self.means
        scaled /= self.spreads
        return scaled


@dataclass(frozen=True, eq=False)
class Layers:
    """A linear score plus one hidden layer."""

    linear: Float32s
    inner: Float32s
    biases: Float32s
    outer: Float32s
    offset: Float32s

    def scores(self, scaled: Float32s) -> Floats:
        hidden = np.maximum(scaled @ self.inner + self.biases, 0)
        scores: Floats = (scaled @ self.linear + hidden @ self.outer + self.offset).astype(np.float64)
        return scores


def mean_of(members: Sequence[Layers], factor: float = 1.0) -> Layers:
    """One network whose score is the members' mean score, times `factor`."""
    share = np.float32(factor / len(members))
    return Layers(
        share * np.sum([layers.linear for layers in members], axis=0),
        np.hstack([layers.inner for layers in members]),
        np.concatenate([layers.biases for layers in members]),
        share * np.concatenate([layers.outer for layers in members]),
        share * np.sum([layers.offset for layers in members], axis=0),
    )


def fit_scaling(sample: Float32s) -> Scaling:
    """Uses the columns that vary and that are positive often enough."""
    is_frequent = (sample > 0).sum(axis=0) >= min(_LEAST_POSITIVE, len(sample) / 10)
    columns = np.flatnonzero(is_frequent & (np.ptp(sample, axis=0) > 0))
    units = np.array(
        [np.quantile(values[values > 0], _UNIT_QUANTILE) for values in sample[:, columns].T], np.float32
    )
    logs = np.log1p(sample[:, columns] / units)
    return Scaling(columns, units, logs.mean(axis=0), np.maximum(logs.std(axis=0), _LEAST_SPREAD))


def probabilities(starts: Ints, scores: Floats, none_possible: bool) -> tuple[Floats, Floats]:
    """Of each option, and of "none of these" for each choice."""
    owners = rows_of(starts)
    tops = row_maxima(starts, scores)
    tops = np.maximum(tops, 0) if none_possible else tops
    odds = np.exp(scores - tops[owners])
    none = np.exp(-tops) if none_possible else 1.0 * (np.diff(starts) == 0)
    totals = row_sums(starts, odds) + none
    return odds / totals[owners], none / totals


def losses(starts: Ints, scores: Floats, right: Bools, none_possible: bool) -> Floats:
    """The negative logarithm of the probability of each choice's true answer."""
    weights, none = probabilities(starts, scores, none_possible)
    answered = row_sums(starts, 1.0 * right) > 0
    return -np.log(np.where(answered, row_sums(starts, weights * right), none) + 1e-12)
