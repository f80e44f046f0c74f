"""Finds the values that stand in for a missing one, such as a default date or a dummy phone number."""

import numpy as np

from reldc_neo4j.compute.arrays import Bools
from reldc_neo4j.compute.sparse import Matrix, column_counts

_FEWEST_NAMES = 5  # that a filler goes with
_TIMES_AS_COMMON = 4  # as the value that it is held against
_YARDSTICK = 10  # a value is held against the one with this rank
_PLAINLY_VARIED = 1000  # with this many distinct values, a property tells nodes apart


def find_fillers(values: Matrix, names: Matrix) -> Bools:
    """The values that go with far more names than any other does. Both matrices have a row for each node.

    Only a property that otherwise tells nodes apart has them: a country or a category is rightly common.
    """
    spread = column_counts(Matrix(names.T @ values) if names.nnz else values)
    if len(spread) < _YARDSTICK:
        return np.zeros(len(spread), np.bool_)
    usual = np.sort(spread)[::-1][min(_YARDSTICK, len(spread) // 2)]
    is_filler: Bools = spread >= max(_FEWEST_NAMES, _TIMES_AS_COMMON * usual)
    others = spread[~is_filler]
    return is_filler & (len(others) >= min(others.sum() / 5, _PLAINLY_VARIED))
