"""Feature selection for the linear program: which path types it may weigh.

Given hundreds of types, it would give weight to those that favour the true options by luck.
"""

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.paths.path_types import PathType

MOST_TYPES = 500
_STANDARD_ERRORS = 2
_FEWEST_REFERENCES = 100  # below this, even a good type cannot show that it beats chance


def significant_types(types: list[PathType], gaps: sparse.csr_array, references: Ints) -> Ints:
    """The places of the types that pass a sign test by count or by probability, and of their prefixes.

    `gaps` has a row for each pair of options, and the columns of both measures. The pairs of one
    reference share their true option, so together they make one observation.
    """
    distinct, rows = np.unique(references, return_inverse=True)
    pairs = sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))))
    votes = pairs @ gaps.sign()
    scores = votes.sum(axis=0) / np.sqrt(np.maximum(votes.multiply(votes).sum(axis=0), 1))
    scores = scores.reshape(2, len(types)).max(axis=0)
    best = np.argsort(-scores, kind="stable")[:MOST_TYPES]
    kept = np.zeros(len(types), np.bool_)
    least_score = _STANDARD_ERRORS if len(distinct) >= _FEWEST_REFERENCES else -np.inf
    kept[best] = scores[best] >= least_score
    # Sorted types come after their prefixes.
    for prefix, place in reversed(prefix_pairs(types)):
        kept[prefix] |= kept[place]
    # A prefix must weigh as much as its extension, so one that clearly misleads would decide every tie.
    return np.flatnonzero(kept & (scores > -abs(least_score)))


def prefix_pairs(types: list[PathType]) -> list[tuple[int, int]]:
    """The places of each type's longest prefix among the types, and of the type."""
    places, pairs = {path_type: place for place, path_type in enumerate(types)}, []
    for place, (reference, steps) in enumerate(types):
        prefixes = ((reference, steps[:size]) for size in range(len(steps) - 1, 0, -1))
        pairs += [(places[prefix], place) for prefix in prefixes if prefix in places][:1]
    return pairs
