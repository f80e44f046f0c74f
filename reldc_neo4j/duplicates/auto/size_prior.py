"""Doubts a merge whose cluster would have far more distinct names than this graph's entities do.

The more its members differ, the more a cluster resembles the rest of their family, such as all products of
one series. Without a prior on its size it would take them in one after another.
"""

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.compute.sparse import Matrix, SparseRows, first_shared_columns

MANY_NAMES = "unusually many names for one entity"
_TOLERANCE = 1.5  # times the usual number of names
_EXPONENT = 4.0  # of the power law by which larger numbers get rarer


def usual_name_count(names: Matrix, sizes: Ints) -> float:
    """`names` is [cluster, name]."""
    counts = np.diff(names.indptr)
    return float(np.median(np.repeat(counts[sizes > 1], sizes[sizes > 1]))) if (sizes > 1).any() else 1.0


def size_log_odds(names: SparseRows, usual: float, pairs: Ints) -> Floats:
    """Zero for most pairs, and for all that have a name in common."""
    log_odds = np.zeros(len(pairs))
    excess = (names.starts[pairs + 1] - names.starts[pairs]).sum(axis=1) / (_TOLERANCE * (usual + 1))
    rows = np.flatnonzero(excess > 1)
    rows = rows[first_shared_columns(names, pairs[rows]) < 0]
    log_odds[rows] = -_EXPONENT * np.log(excess[rows])
    return log_odds
