"""Array types, and helpers for ragged data: row `i` owns the items `starts[i]:starts[i + 1]`."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Int32s = NDArray[np.int32]
Floats = NDArray[np.float64]
Float32s = NDArray[np.float32]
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


def split_every(rows: Ints, size: int) -> list[Ints]:
    """Consecutive batches of at most `size` rows. No rows give one empty batch."""
    return np.split(rows, range(size, len(rows), size))


def group_order(keys: Ints) -> Ints:
    """A stable argsort of keys below 2**31. Sorting values is several times as fast as sorting places."""
    return np.sort((keys.astype(np.int64) << 32) | np.arange(len(keys))) & 0xFFFFFFFF


def row_sums(starts: Ints, values: NDArray[Any]) -> Floats:
    return np.bincount(rows_of(starts), values, len(starts) - 1).astype(np.float64)


def row_means(starts: Ints, values: NDArray[Any]) -> NDArray[Any]:
    """For each item, the mean of its row. An item may be a vector. No row may be empty."""
    sizes = np.diff(starts)
    means = (np.add.reduceat(values, starts[:-1]).T / sizes.astype(values.dtype)).T
    return np.repeat(means, sizes, axis=0)


def row_maxima(starts: Ints, values: NDArray[Any], empty: float = 0.0) -> Floats:
    maxima = np.full(len(starts) - 1, empty, np.float64)
    filled = np.diff(starts) > 0
    maxima[filled] = np.maximum.reduceat(values, starts[:-1][filled])
    return maxima


def row_shares(starts: Ints, values: NDArray[Any]) -> Floats:
    """Each value over its row's sum; equal shares where that sum is 0."""
    rows = rows_of(starts)
    sums = row_sums(starts, values)[rows]
    shares: Floats = np.divide(values, sums, out=1 / np.diff(starts)[rows], where=sums > 0)
    return shares


def both(flags: NDArray[Any]) -> Bools:
    """For each row of two flags, whether both are set. It is several times as fast as `all(axis=1)`."""
    result: Bools = np.logical_and(flags[:, 0], flags[:, 1])
    return result


def either(flags: NDArray[Any]) -> Bools:
    result: Bools = np.logical_or(flags[:, 0], flags[:, 1])
    return result


def number_keys(keys: Iterable[Hashable], missing: Hashable = None) -> Ints:
    """Numbers the distinct keys from 1, in the order in which they come. `missing` gets 0."""
    numbers = {missing: 0}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)


def scramble(values: Ints) -> Ints:
    """A well-mixed hash of each value (SplitMix64's finaliser). Sums of these hash a set."""
    mixed = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    hashes: Ints = (mixed ^ (mixed >> np.uint64(31))).astype(np.int64)
    return hashes


def count_distinct(values: Ints) -> int:
    """Sorting is many times as fast as the hash table of `np.unique`."""
    return int(np.count_nonzero(np.diff(np.sort(values)))) + bool(len(values))


def sorted_distinct(values: Ints) -> Ints:
    """The distinct values in ascending order. None may be negative."""
    ordered = np.sort(values)
    return np.compress(np.diff(ordered, prepend=-1) != 0, ordered)


def places_in(ascending: Ints, wanted: Ints) -> Ints:
    """The first place of each wanted value, or -1."""
    if not len(ascending):
        return np.full(np.shape(wanted), -1, np.int64)
    places = np.minimum(np.searchsorted(ascending, wanted), len(ascending) - 1)
    return np.where(ascending[places] == wanted, places, -1)


def distinct_pairs(pairs: Ints) -> Ints:
    """Each unordered pair of two different numbers below 2**31 once, ascending. A -1 drops its pair."""
    low = np.minimum(pairs[:, 0], pairs[:, 1])
    high = np.maximum(pairs[:, 0], pairs[:, 1])
    codes = sorted_distinct((low << 32 | high)[(low != high) & (low >= 0)])
    return np.column_stack([codes >> 32, codes & 0xFFFFFFFF])


def pair_count(sizes: Ints) -> int:
    """The pairs within groups of these sizes."""
    return int(sizes @ (sizes - 1)) // 2
