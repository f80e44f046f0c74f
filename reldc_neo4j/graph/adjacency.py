"""The neighbours of each node in compressed sparse rows (CSR), with directions ignored."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Floats, Ints


class Adjacency(NamedTuple):
    """Node `v` has the neighbours `starts[v]:starts[v + 1]`, each once. Kernels can take it."""

    starts: Ints
    neighbours: Ints
    weights: Floats

    def matrix(self) -> sparse.csr_array:
        count = len(self.starts) - 1
        return sparse.csr_array((self.weights, self.neighbours, self.starts), shape=(count, count))


def undirected(sources: Ints, targets: Ints, weights: Floats, node_count: int) -> Adjacency:
    """Parallel edges become one with the sum of their weights. Loops and edges of weight 0 are dropped."""
    kept = (sources != targets) & (weights > 0)
    one_way = sparse.csr_array((weights[kept], (sources[kept], targets[kept])), shape=(node_count,) * 2)
    both = sparse.csr_array(one_way + one_way.T)
    return Adjacency(
        both.indptr.astype(np.int64), both.indices.astype(np.int64), both.data.astype(np.float64)
    )
