"""Blocking: the pairs of clusters that are worth scoring, a bounded number for each."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Bools, Ints, either, group_order, rows_of
from reldc_neo4j.compute.sparse import Matrix, column_counts
from reldc_neo4j.matching.retrieval import Nearest

_PAIR_BUDGET = 300_000  # the pairs that one search may propose in all
# The bounds on the candidates of one cluster.
_FEWEST_CANDIDATES = 3
_MOST_CANDIDATES = 8
# A value with more holders is no key. The search by whole records still finds its holders.
_LARGEST_BLOCK = 30


def candidates_for_each(cluster_count: int) -> int:
    return int(np.clip(_PAIR_BUDGET // max(cluster_count, 1), _FEWEST_CANDIDATES, _MOST_CANDIDATES))


def as_pairs(queries: Ints, nearest: Nearest) -> Ints:
    return np.column_stack([np.repeat(queries, nearest.rows.shape[1]), nearest.rows.ravel()])


def equal_keys(counts: Matrix, wanted: Bools, sizes: Ints, window: int, any_size: bool) -> Ints:
    """Pairs each cluster with the `window` largest that share one of its keys. `counts` is [cluster, key].

    Each pair has a `wanted` cluster. With `any_size`, a key counts however many clusters have it.
    """
    holders = column_counts(counts)[counts.indices]
    usable = (holders > 1) & (any_size | (holders <= _LARGEST_BLOCK))
    keys = counts.indices[usable]
    clusters = rows_of(counts.indptr.astype(np.int64))[usable]
    order = group_order(sizes.max(initial=0) - sizes[clusters])
    order = order[group_order(keys[order].astype(np.int64))]
    keys = keys[order]
    clusters = clusters[order]
    firsts = np.searchsorted(keys, keys)
    positions = np.arange(len(keys))
    batches = [np.zeros((0, 2), np.int64)]
    for step in range(window):
        later = positions[positions > firsts + step]
        batches.append(np.column_stack([clusters[firsts[later] + step], clusters[later]]))
    pairs = np.concatenate(batches)
    return pairs[either(wanted[pairs])]


def side_by_side(parts: Sequence[Matrix]) -> Matrix:
    return Matrix(sparse.hstack(list(parts), format="csr"))
