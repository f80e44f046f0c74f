"""When two equal relationships between the same nodes are one fact, and when they are two."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.applying.edges import Edge
from reldc_neo4j.compute.arrays import Ints

# With this many repeats expected by chance, finding none has a probability below 1%.
_TELLING_REPEATS = 5


@dataclass(frozen=True)
class Folding:
    keep_parallel: bool = False
    single_types: frozenset[str] = frozenset()  # those of which the graph allows one to a pair of nodes

    def folds(self, edge: Edge) -> bool:
        """Whether an equal relationship only repeats it. One with properties, such as a purchase, may not."""
        if not edge.is_users:
            return True
        return not self.keep_parallel and (edge.type in self.single_types or not edge.own_properties())


def allows_one_to_a_pair(starts: Ints, ends: Ints) -> bool:
    """Whether no two of a type's relationships are parallel, although by chance several would be.

    That each node has only one shows nothing: an import may have made a new customer for each purchase.
    """
    count = len(starts)
    if count == 0 or len(np.unique(np.column_stack([starts, ends]), axis=0)) < count:
        return False
    all_pairs = count * count / 2
    expected_repeats = _pairs_that_share(starts) * _pairs_that_share(ends) / all_pairs
    return expected_repeats >= _TELLING_REPEATS


def _pairs_that_share(nodes: Ints) -> float:
    degrees = np.unique(nodes, return_counts=True)[1].astype(np.float64)
    return float((degrees * (degrees - 1) / 2).sum())
