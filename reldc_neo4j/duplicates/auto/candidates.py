"""Blocking: the pairs of clusters that are worth scoring, a bounded number for each."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Bools, Ints, either, group_order, rows_of
from reldc_neo4j.compute.sparse import Matrix, column_counts
from reldc_neo4j.matching.retrieval import Nearest

# The pairs that one search may propose in all, and the bounds for each cluster.
_PAIR_BUDGET, _FEWEST, _MOST = 300_000, 3, 8
# A value with more holders is no key. The search by whole records still finds its holders.
_LARGEST_BLOCK = 30


def candidates_for_each(count: int) -> int:
    return int(np.clip(_PAIR_BUDGET // max(count, 1), _FEWEST, _MOST))


def as_pairs(queries: Ints, found: Nearest) -> Ints:
    return np.column_stack([np.repeat(queries, found.rows.shape[1]), found.rows.ravel()])


def equal_keys(counts: Matrix, wanted: Bools, sizes: Ints, window: int, any_size: bool) -> Ints:
    """Pairs each cluster with the largest few that share one of its keys. `counts` is [cluster, key]."""
    holders = column_counts(counts)[counts.indices]
    usable = (holders > 1) & (any_size | (holders <= _LARGEST_BLOCK))
    keys, clusters = counts.indices[usable], rows_of(counts.indptr.astype(np.int64))[usable]
    order = group_order(sizes.max(initial=0) - sizes[clusters])
    order = order[group_order(keys[order].astype(np.int64))]
    keys, clusters = keys[order], clusters[order]
    firsts, positions = np.searchsorted(keys, keys), np.arange(len(keys))
    found = [np.zeros((0, 2), np.int64)]
    for step in range(window):
        later = positions[positions > firsts + step]
        found.append(np.column_stack([clusters[firsts[later] + step], clusters[later]]))
    pairs = np.concatenate(found)
    return pairs[either(wanted[pairs])]


def side_by_side(parts: Sequence[Matrix]) -> Matrix:
    return Matrix(sparse.hstack(list(parts), format="csr"))
