"""Array types, and helpers for ragged data: row `i` owns the items `starts[i]:starts[i + 1]`."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]


def starts_of(sizes: Ints) -> Ints:
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts


def rows_of(starts: Ints) -> Ints:
    """The row of every item."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def take_rows(starts: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """The starts of the given rows laid end to end, and the positions that their items come from."""
    sizes = starts[rows + 1] - starts[rows]
    taken = starts_of(sizes)
    return taken, np.arange(taken[-1]) + np.repeat(starts[rows] - taken[:-1], sizes)


def row_sums(starts: Ints, values: Floats) -> Floats:
    return np.bincount(rows_of(starts), values, len(starts) - 1).astype(np.float64)


def row_maxima(starts: Ints, values: Floats, empty: float = 0.0) -> Floats:
    maxima = np.full(len(starts) - 1, empty)
    filled = np.diff(starts) > 0
    maxima[filled] = np.maximum.reduceat(values, starts[:-1][filled])
    return maxima
