"""What a shared value or neighbour identifies, as its holders show: a person, a household or a region."""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.sparse import Matrix, binary, column_counts, row_norms

_FEW = 3  # holders


class Holders(NamedTuple):
    """Of one property or channel, before any merge."""

    sharing: float  # the share of its entries that another node has too
    like_names: float  # the mean cosine of the names of two nodes that have one value
    like_names_if_few: float  # the same, for the values that few nodes have


def survey_holders(counts: Matrix, names: Matrix) -> list[float]:
    """The fields of `Holders`. `counts` is [node, value], and `names` [node, word] in unit rows."""
    held = binary(counts[np.diff(names.indptr) > 0])
    holders = column_counts(held)
    shared = np.flatnonzero(holders > 1)
    named = names[np.diff(names.indptr) > 0]
    # The squared length of a sum of unit vectors is their number, and the cosines of all their pairs.
    lengths = row_norms(Matrix(Matrix(held.T)[shared] @ named))
    sizes = holders[shared]
    cosines = np.clip((lengths**2 - sizes) / (sizes * (sizes - 1.0)), 0, 1)

    def mean_cosine(weights: np.ndarray) -> float:
        """Smoothed by one pair that is half alike."""
        return float((weights @ cosines + 1) / (weights.sum() + 2))

    return [
        float(sizes.sum() / max(holders.sum(), 1)),
        mean_cosine(sizes),
        mean_cosine(sizes * (sizes <= _FEW)),
    ]
