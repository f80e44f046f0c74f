"""A rule's constraints in the form that kernels take."""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Ints
from reldc_neo4j.compute.kernels import inlined, kernel
from reldc_neo4j.compute.sparse import SparseRows, first_shared


class Barriers(NamedTuple):
    """The cannot-link constraints. Each field has a row for each cluster."""

    groups: SparseRows  # two clusters in one cannot-link group are parted
    required: Ints  # so are two with different values here, of `scope` or `must_agree`; -1 for none


@inlined
def are_parted(barriers: Barriers, a: int, b: int) -> bool:
    required = barriers.required
    for column in range(required.shape[1]):
        if required[a, column] != required[b, column] and min(required[a, column], required[b, column]) >= 0:
            return True
    return first_shared(barriers.groups.starts, barriers.groups.columns, a, b) >= 0


def parted(barriers: Barriers, pairs: Ints) -> Bools:
    """For each pair of clusters, whether a constraint forbids their merge."""
    are_apart = np.empty(len(pairs), np.bool_)
    _parted(barriers, np.ascontiguousarray(pairs), are_apart)
    return are_apart


@kernel
def _parted(barriers: Barriers, pairs: Ints, are_apart: Bools) -> None:
    for pair in range(len(pairs)):
        are_apart[pair] = are_parted(barriers, pairs[pair, 0], pairs[pair, 1])


def pooled_values(required: Ints, clusters: Ints, count: int) -> Ints:
    """The `required` values of each cluster, from those of its members.

    If a verdict has joined members with different values, the cluster gets a value that no other has.
    """
    pooled = np.full((count, required.shape[1]), -1)
    np.maximum.at(pooled, clusters, required)
    rows, columns = np.nonzero((required >= 0) & (required != pooled[clusters]))
    pooled[clusters[rows], columns] = required.max(initial=0) + 1 + clusters[rows]
    return pooled
