"""Finds the most similar rows of a sparse matrix, at a bounded cost for each query.

It is the one way to retrieve similar values, for references and for every method for duplicates. An inverted
index is read rarest token first, until a budget is spent. The best rows so far are then compared in full.
"""

from typing import NamedTuple, Self

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Int32s, Ints
from reldc_neo4j.compute.kernels import inlined, kernel, lower_bound, subroutine
from reldc_neo4j.compute.sparse import Matrix, SparseRows, as_rows, first_shared
from reldc_neo4j.compute.threads import in_threads

_TOTAL_BUDGET = 80_000_000  # the index entries that all queries together may read
# The bounds for one query.
_LEAST_BUDGET = 200
_MOST_BUDGET = 10_000
# The queries are shared among threads in parts of at least this size, and in at most this many.
_FEWEST_AT_ONCE = 2000
_MOST_PARTS = 32
_BUCKETS = 64  # of tokens, as in `IndexArrays`
_NO_GROUPS = SparseRows(np.zeros(0, np.int64), np.zeros(0, np.int32), np.zeros(0, np.float32))


class Nearest(NamedTuple):
    """For each query, rows by falling similarity. Empty slots hold -1."""

    rows: Ints
    similarities: Float32s
    excluded: Ints  # the most similar row that `groups` ruled out


class _SearchScratch(NamedTuple):
    sums: Float32s  # for each row; 0 between queries
    touched: Int32s
    query: Float32s  # for each token; 0 between queries
    costs: Ints  # for each bucket of tokens
    shortlist: Ints
    shortlist_sums: Float32s


class IndexArrays(NamedTuple):
    vectors: SparseRows
    postings: SparseRows
    buckets: Int32s  # of each token, by its number of rows: two buckets to a doubling

    @classmethod
    def of(cls, vectors: Matrix) -> Self:
        rows = as_rows(vectors)
        postings = as_rows(Matrix(vectors.T))
        return cls(rows, postings, (2 * np.log2(np.maximum(np.diff(postings.starts), 1))).astype(np.int32))


class SimilarityIndex:
    """Similarity is the dot product, which is the cosine for rows of unit length."""

    def __init__(self, vectors: Matrix | IndexArrays, budget: int | None = None) -> None:
        arrays = vectors if isinstance(vectors, IndexArrays) else IndexArrays.of(vectors)
        self._vectors, self._postings, self._buckets = arrays
        self._shape = len(self._vectors.starts) - 1, len(self._buckets)
        self._budget = budget or budget_for(self._shape[0])

    def nearest(self, queries: Matrix, count: int) -> Nearest:
        numbers = np.arange(queries.shape[0])
        return self._search(as_rows(queries), numbers, False, count, _NO_GROUPS)

    def nearest_others(self, rows: Ints, count: int, groups: SparseRows | None = None) -> Nearest:
        """For rows of the index itself. Two rows that share a column of `groups` are never paired."""
        return self._search(self._vectors, rows, True, count, groups or _NO_GROUPS)

    def _search(
        self, queries: SparseRows, rows: Ints, is_own_row: bool, count: int, groups: SparseRows
    ) -> Nearest:
        nearest = Nearest(
            np.full((len(rows), count), -1), np.zeros((len(rows), count), np.float32), np.full(len(rows), -1)
        )
        shortlist = count + int(np.clip(self._budget // 50, count, 6 * count))
        at_once = max(_FEWEST_AT_ONCE, len(rows) // _MOST_PARTS + 1)

        def search_part(first: int) -> None:
            part = slice(first, first + at_once)
            scratch = _SearchScratch(
                np.zeros(self._shape[0], np.float32),
                np.empty(self._shape[0], np.int32),
                np.zeros(self._shape[1], np.float32),
                np.empty(_BUCKETS, np.int64),
                np.empty(shortlist, np.int64),
                np.empty(shortlist, np.float32),
            )
            index = (self._vectors, self._postings, self._buckets, groups, self._budget)
            _search(
                *index,
                queries,
                rows[part],
                is_own_row,
                scratch,
                Nearest._make(array[part] for array in nearest),
            )

        firsts = range(0, len(rows), at_once)
        list(in_threads(search_part, firsts) if len(firsts) > 1 else map(search_part, firsts))
        return nearest


def budget_for(rows: int) -> int:
    """Searches in a small index are exact. In a large one, the total cost grows with the number of rows."""
    return int(np.clip(_TOTAL_BUDGET // max(rows, 1), _LEAST_BUDGET, _MOST_BUDGET))


@kernel
def _search(
    vectors: SparseRows,
    postings: SparseRows,
    buckets: Int32s,
    groups: SparseRows,
    budget: int,
    queries: SparseRows,
    rows: Ints,
    is_own_row: bool,
    scratch: _SearchScratch,
    nearest: Nearest,
) -> None:
    sums, touched, query, _, shortlist, shortlist_sums = scratch
    for number in range(len(rows)):
        row = rows[number]
        reached = _accumulate(postings, buckets, budget, queries, row, row if is_own_row else -1, scratch)
        for slot in range(len(shortlist)):
            shortlist[slot] = -1
            shortlist_sums[slot] = 0
        best_excluded = 0.0
        for slot in range(reached):
            other = touched[slot]
            total = sums[other]
            sums[other] = 0
            if total <= shortlist_sums[-1] or (is_own_row and other == row):
                continue
            if not len(groups.starts) or first_shared(groups.starts, groups.columns, row, other) < 0:
                _insert(shortlist, shortlist_sums, other, total)
            elif total > best_excluded:
                nearest.excluded[number] = other
                best_excluded = total
        for entry in range(queries.starts[row], queries.starts[row + 1]):
            query[queries.columns[entry]] = queries.values[entry]
        for other in shortlist:
            total = 0.0
            if other >= 0:
                for entry in range(vectors.starts[other], vectors.starts[other + 1]):
                    total += query[vectors.columns[entry]] * vectors.values[entry]
            if np.float32(total) > nearest.similarities[number, -1]:
                _insert(nearest.rows[number], nearest.similarities[number], other, np.float32(total))
        for entry in range(queries.starts[row], queries.starts[row + 1]):
            query[queries.columns[entry]] = 0


@subroutine
def _accumulate(
    postings: SparseRows,
    buckets: Int32s,
    budget: int,
    queries: SparseRows,
    row: int,
    near: int,
    scratch: _SearchScratch,
) -> int:
    """Adds up the products over the query's rarest tokens. Returns the number of rows that were reached.

    The tokens of the first bucket that exceeds the budget share what is left: each is read only around the
    row `near`. That links a large block of equal rows as a chain (the sorted neighbourhood method).
    """
    sums = scratch.sums
    touched = scratch.touched
    costs = scratch.costs
    for bucket in range(_BUCKETS):
        costs[bucket] = 0
    for entry in range(queries.starts[row], queries.starts[row + 1]):
        token = queries.columns[entry]
        costs[buckets[token]] += postings.starts[token + 1] - postings.starts[token]
    last = 0
    while last < _BUCKETS - 1 and costs[last] <= budget:
        budget -= costs[last]
        last += 1
    reached = 0
    for entry in range(queries.starts[row], queries.starts[row + 1]):
        token = queries.columns[entry]
        if buckets[token] > last:
            continue
        first = postings.starts[token]
        end = postings.starts[token + 1]
        if buckets[token] == last:
            half = max((end - first) * budget // max(costs[last], 1) // 2, 2)
            middle = max(lower_bound(postings.columns, first, end, near), first + half)
            first = middle - half
            end = min(middle + half + 1, end)
        for posting in range(first, end):
            other = postings.columns[posting]
            product = queries.values[entry] * postings.values[posting]
            if product > 0:
                if sums[other] == 0:
                    touched[reached] = other
                    reached += 1
                sums[other] += product
    return reached


@inlined
def _insert(rows: Ints, scores: Float32s, row: int, score: float | np.float32) -> None:
    """Into a list by falling score, whose last entry drops out."""
    slot = len(rows) - 1
    while slot and scores[slot - 1] < score:
        rows[slot] = rows[slot - 1]
        scores[slot] = scores[slot - 1]
        slot -= 1
    rows[slot] = row
    scores[slot] = score
