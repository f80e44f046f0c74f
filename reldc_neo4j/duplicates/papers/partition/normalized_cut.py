"""The normalized cut of Shi and Malik, applied again and again (section 4.2)."""

import heapq
import warnings

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import lobpcg

from reldc_neo4j.compute.arrays import Bools, Floats, Ints

_LARGEST_DENSE = 400
_ITERATIONS = 60
_EQUAL_EIGENVALUES = 1e-12


def best_cut(weights: sparse.csr_array) -> tuple[float, Bools]:
    """The cheapest cut along the second eigenvector of a connected graph, from 0 to 2, and one side of it."""
    count = weights.shape[0]
    degrees = np.asarray(weights.sum(axis=1))
    # Rounded, so that noise in the last digits does not order equal nodes.
    vector = _second_eigenvector(weights, degrees)
    vector = np.round(vector / np.abs(vector).max(), 9)
    ranks = np.argsort(np.argsort(vector, kind="stable"))
    edges = weights.tocoo()
    low = ranks[edges.row]
    high = ranks[edges.col]
    once = low < high
    opened, closed = (np.bincount(ends[once], edges.data[once], count) for ends in (low, high))
    ordered = degrees[np.argsort(ranks)]
    left = np.cumsum(ordered)[:-1]
    right = np.cumsum(ordered[::-1])[::-1][1:]
    # Each sum starts from the lighter side, where a small cut is not lost in rounding.
    cuts = np.where(
        left < right, np.cumsum(opened - closed)[:-1], np.cumsum((closed - opened)[::-1])[::-1][1:]
    )
    costs = np.round(cuts / left + cuts / right, 9)
    return float(costs.min()), ranks <= costs.argmin()


def _second_eigenvector(weights: sparse.csr_array, degrees: Floats) -> Floats:
    count = len(degrees)
    roots = np.sqrt(degrees)
    start = np.random.default_rng(0).normal(size=(count, 1))
    if count <= _LARGEST_DENSE:
        normal = weights.toarray() / roots / roots[:, None]
        # Moves the first eigenvalue from 1 to -2, below all others.
        values, basis = linalg.eigh(normal - 3 * np.outer(roots, roots) / degrees.sum(), driver="evd")
        # Symmetry repeats an eigenvalue. Its basis then differs by processor, but a projection does not.
        basis = basis[:, values > values[-1] - _EQUAL_EIGENVALUES]
        vectors = basis @ (basis.T @ start)
    else:
        scale = sparse.diags_array(1 / roots)
        with warnings.catch_warnings():
            # A vector that has not converged still orders the nodes, and the cut's cost is exact.
            warnings.simplefilter("ignore")
            vectors = lobpcg(scale @ weights @ scale, start, Y=roots[:, None], maxiter=_ITERATIONS)[1]
    return np.asarray(vectors[:, 0] / roots, np.float64)


class Splitter:
    """Cuts a graph, cheapest cut first, into `parts`; or else while a cut costs less than `threshold`."""

    def __init__(self, weights: sparse.csr_array, threshold: float, parts: int | None) -> None:
        count = weights.shape[0]
        self.labels = np.arange(count)
        self.cohesion = np.full(count, 2.0)  # the cost of the cheapest cut of the node's part
        self.cut_at = np.zeros(count)  # the cost of the last cut that was made around the node
        self._open: list[tuple[float, int, Ints, sparse.csr_array, Bools]] = []
        self._count = 0
        self._add(np.arange(count), weights)
        while self._open and (self._count < parts if parts else self._open[0][0] < threshold):
            cost, _, nodes, matrix, side = heapq.heappop(self._open)
            self._count -= 1
            self.cut_at[nodes] = cost
            for half in (np.flatnonzero(side), np.flatnonzero(~side)):
                self._add(nodes[half], matrix[half][:, half], whole=bool(parts))

    def _add(self, nodes: Ints, matrix: sparse.csr_array, whole: bool = False) -> None:
        """Adds each connected piece as a part. With `whole`, they are one part that costs nothing to cut."""
        count, pieces = connected_components(matrix, directed=False)
        if whole and count > 1:
            self._add_part(nodes, matrix, (0.0, pieces == 0))
            return
        order = np.argsort(pieces, kind="stable")
        for piece in np.split(order, np.cumsum(np.bincount(pieces))[:-1]):
            if len(piece) == 1:
                self.labels[nodes[piece]] = nodes[piece]
                self._count += 1
            else:
                inner = matrix if count == 1 else matrix[piece][:, piece]
                self._add_part(nodes[piece], inner, best_cut(inner))

    def _add_part(self, nodes: Ints, matrix: sparse.csr_array, cut: tuple[float, Bools]) -> None:
        self.labels[nodes] = nodes[0]
        self.cohesion[nodes] = cut[0]
        self._count += 1
        heapq.heappush(self._open, (cut[0], int(nodes[0]), nodes, matrix, cut[1]))
