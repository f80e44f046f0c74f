"""Sparse matrices in the form that kernels take, and the overlap of their rows."""

from collections.abc import Hashable, Iterable
from copy import copy
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Bools, Float32s, Int32s, Ints, rows_of
from reldc_neo4j.compute.kernels import inlined, kernel, lower_bound

K = TypeVar("K", bound=Hashable)
Matrix = sparse.csr_array
# The columns of `overlaps`.
PRODUCT, COUNT, TOTAL, LARGEST = range(4)


class SparseRows(NamedTuple):
    """Compressed sparse rows (CSR), with the columns of each row in ascending order."""

    starts: Ints
    columns: Int32s
    values: Float32s


def as_rows(matrix: Matrix) -> SparseRows:
    matrix.sort_indices()
    return SparseRows(
        matrix.indptr.astype(np.int64, copy=False),
        matrix.indices.astype(np.int32, copy=False),
        matrix.data.astype(np.float32, copy=False),
    )


def ones_at(starts: Ints, columns: Ints | Int32s, width: int) -> Matrix:
    # scipy keeps 64-bit indexes if either array has them, which doubles the memory of every product.
    parts = np.ones(len(columns), np.float32), columns.astype(np.int32), starts.astype(np.int32)
    return Matrix(parts, shape=(len(starts) - 1, width))


def incidence(rows: Iterable[Iterable[K]]) -> tuple[Matrix, list[K]]:
    """Which row has which key, and the keys in the order of the columns."""
    numbers: dict[K, int] = {}
    columns: list[int] = []
    starts = [0]
    for row in rows:
        columns += [numbers.setdefault(key, len(numbers)) for key in dict.fromkeys(row)]
        starts.append(len(columns))
    return ones_at(np.array(starts), np.array(columns, np.int64), len(numbers)), list(numbers)


def membership(groups: Ints, count: int) -> Matrix:
    """A row for each member, with a 1 in its group's column; an empty row for the group -1."""
    return ones_at(np.append(0, np.cumsum(groups >= 0)), groups[groups >= 0], count)


def with_values(matrix: Matrix, values: np.ndarray) -> Matrix:
    matrix.sort_indices()
    # The constructor's checks would take longer than all other work on a small matrix.
    changed = copy(matrix)
    changed.data = values.astype(np.float32, copy=False)
    return changed


def binary(matrix: Matrix) -> Matrix:
    return with_values(matrix, np.ones(matrix.nnz, np.float32))


def column_counts(matrix: Matrix) -> Ints:
    """The number of rows that have each column."""
    return np.bincount(matrix.indices, minlength=matrix.shape[1])


def weighted(matrix: Matrix, column_weights: np.ndarray) -> Matrix:
    matrix.sort_indices()
    return with_values(matrix, matrix.data * column_weights[matrix.indices].astype(np.float32))


def row_norms(matrix: Matrix) -> Float32s:
    matrix.sort_indices()
    norms: Float32s = np.sqrt(with_values(matrix, matrix.data**2) @ np.ones(matrix.shape[1], np.float32))
    return norms


def scaled_rows(matrix: Matrix, factors: np.ndarray) -> Matrix:
    matrix.sort_indices()
    return with_values(matrix, matrix.data * np.repeat(factors.astype(np.float32), np.diff(matrix.indptr)))


def unit_rows(matrix: Matrix) -> Matrix:
    return scaled_rows(matrix, 1 / np.maximum(row_norms(matrix), 1e-12))


def largest_in_rows(matrix: Matrix, count: int) -> Matrix:
    """Keeps each row's `count` largest values; of equal ones, those in the first columns."""
    if np.diff(matrix.indptr).max(initial=0) <= count:
        return matrix
    matrix.sort_indices()
    starts = matrix.indptr.astype(np.int64)
    rows = rows_of(starts)
    crowded = np.flatnonzero(np.diff(starts)[rows] > count)
    order = crowded[np.lexsort((-matrix.data[crowded], rows[crowded]))]
    kept = matrix.copy()
    kept.data[order[crowded - starts[rows[crowded]] >= count]] = 0
    kept.eliminate_zeros()
    return kept


def split_columns(matrix: Matrix, groups: Ints) -> tuple[Matrix, Ints]:
    """Gives each group of rows columns of its own. Also returns each new column as `group << 32 | old`."""
    matrix.sort_indices()
    keys, columns = np.unique(
        np.repeat(groups, np.diff(matrix.indptr)) << 32 | matrix.indices, return_inverse=True
    )
    return Matrix((matrix.data, columns.astype(np.int32), matrix.indptr), (matrix.shape[0], len(keys))), keys


def overlaps(rows: SparseRows, pairs: Ints, column_scores: Float32s) -> Float32s:
    """For each pair of rows: their dot product, and the count, total and largest score of shared columns."""
    measures = np.zeros((len(pairs), 4), np.float32)
    _overlaps(rows, np.ascontiguousarray(pairs), column_scores, measures)
    return measures


@kernel
def _overlaps(rows: SparseRows, pairs: Ints, scores: Float32s, measures: Float32s) -> None:
    starts, columns, values = rows
    for pair in range(len(pairs)):
        short = pairs[pair, 0]
        long = pairs[pair, 1]
        if starts[short + 1] - starts[short] > starts[long + 1] - starts[long]:
            short, long = long, short
        other = starts[long]
        end = starts[long + 1]
        # In a far longer row, a binary search beats stepping through it.
        lopsided = end - other > 16 * (starts[short + 1] - starts[short])
        for entry in range(starts[short], starts[short + 1]):
            column = columns[entry]
            if lopsided:
                other = lower_bound(columns, other, end, column)
            while other < end and columns[other] < column:
                other += 1
            if other < end and columns[other] == column:
                measures[pair, PRODUCT] += values[entry] * values[other]
                measures[pair, COUNT] += 1
                if len(scores):
                    measures[pair, TOTAL] += scores[column]
                    measures[pair, LARGEST] = max(measures[pair, LARGEST], scores[column])


def products(rows: SparseRows, pairs: Ints) -> Float32s:
    return overlaps(rows, pairs, np.zeros(0, np.float32))[:, PRODUCT]


@inlined
def first_shared(starts: Ints, columns: Int32s, short: int, long: int) -> int:
    """The lowest column that two rows both have, or -1."""
    if starts[short + 1] - starts[short] > starts[long + 1] - starts[long]:
        short, long = long, short
    other = starts[long]
    end = starts[long + 1]
    for entry in range(starts[short], starts[short + 1]):
        other = lower_bound(columns, other, end, columns[entry])
        if other < end and columns[other] == columns[entry]:
            return int(columns[entry])
    return -1


def first_shared_columns(rows: SparseRows, pairs: Ints) -> Ints:
    shared = np.empty(len(pairs), np.int64)
    _first_shared_columns(rows, np.ascontiguousarray(pairs), shared)
    return shared


@kernel
def _first_shared_columns(rows: SparseRows, pairs: Ints, shared: Ints) -> None:
    for pair in range(len(pairs)):
        shared[pair] = first_shared(rows.starts, rows.columns, pairs[pair, 0], pairs[pair, 1])


def only_columns(matrix: Matrix, kept: Bools) -> Matrix:
    """The other columns are emptied."""
    masked = weighted(matrix, kept).copy()
    masked.eliminate_zeros()
    return masked


def connected_groups(pairs: Ints, count: int) -> Ints:
    """A number for each of `count` items, equal for those that a chain of the pairs connects."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    links = Matrix((np.ones(len(pairs), np.float32), (pairs[:, 0], pairs[:, 1])), (count, count))
    return np.asarray(connected_components(links, directed=False)[1], np.int64)
