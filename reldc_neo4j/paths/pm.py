"""The probabilistic model (RelDC, appendix A): a weight is the probability that its edge exists.

A step is followed with the mean of 1 / (1 + S), where S counts the other edges that exist (equation 20).
That mean is the integral over u in [0, 1] of the product of (1 - p u) over those edges. A node's product
is kept at the points of a Gauss-Legendre rule, so that leaving an edge out is a division.
"""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Int32s, Ints
from reldc_neo4j.compute.kernels import Int, inlined, kernel, subroutine
from reldc_neo4j.paths.dependent_edges import (
    MOST_OUTCOMES,
    MOST_SHARED,
    OptionEdges,
    count_outcomes,
    find_shared,
    option_edges,
)
from reldc_neo4j.paths.network import Network
from reldc_neo4j.paths.records import record_layout
from reldc_neo4j.paths.settings import MAX_LENGTH
from reldc_neo4j.paths.wm import Measure

_POINTS = 20
# The product is below exp(-u * degree), so at a large degree the integral stops where u * degree is this.
_SPAN = 48.0
# If the edges that are left out bring it below this, the rule is too short, and equation 22 stands in.
_LEAST_SPAN = 16.0


class _Nodes(NamedTuple):
    degrees: Floats
    rows: Ints  # in `products`; -1 where no edge is in doubt
    products: Floats  # [row, point]
    points: Floats  # in [0, 1]
    shares: Floats  # of the points


class _Scratch(NamedTuple):
    path: Ints  # the nodes that the path leaves
    left: Floats  # [position, point]: the product over the other followable edges
    others: Floats  # [position]: the sum of their weights
    shared: Ints
    outcomes: Floats
    strides: Ints
    means: Floats  # [position, how many shared option edges exist]


def pm_measure(network: Network, option_weights: Floats, dependent: bool = True) -> Measure:
    weights = network.edge_weights(option_weights)
    adjacency = network.adjacency
    nodes = _nodes(network, weights)
    option_edge_index = option_edges(network)

    def measure(records: Int32s, strengths: Floats) -> None:
        scratch = _Scratch(
            np.empty(MAX_LENGTH, np.int64),
            np.empty((MAX_LENGTH, _POINTS)),
            np.empty(MAX_LENGTH),
            np.empty((MOST_SHARED, MAX_LENGTH), np.int64),
            np.empty(MOST_OUTCOMES),
            np.empty(MAX_LENGTH + 1, np.int64),
            np.empty((MAX_LENGTH, MOST_SHARED + 1)),
        )
        _add_strengths(
            adjacency.heads, weights, nodes, option_edge_index, dependent, scratch, records, strengths
        )

    return measure


def _nodes(network: Network, weights: Floats) -> _Nodes:
    heads = network.adjacency.heads
    count = network.graph.node_count
    degrees = network.degrees(weights)[:count]
    by_arc = np.repeat(weights, 2)
    doubtful = (heads < count) & (by_arc > 0) & (by_arc < 1)
    kept, places = np.unique(heads[doubtful], return_inverse=True)
    rows = np.full(count, -1, np.int64)
    rows[kept] = np.arange(len(kept))
    roots, shares = np.polynomial.legendre.leggauss(_POINTS)
    points = (roots + 1) / 2
    ends = _SPAN / np.maximum(degrees[kept], _SPAN)
    certain = np.bincount(heads, by_arc == 1, count)[kept]
    chances = by_arc[doubtful] * ends[places]
    products = np.empty((len(kept), _POINTS))
    for column, point in enumerate(points):
        logs = np.bincount(places, np.log1p(-chances * point), len(kept))
        products[:, column] = np.exp(logs + certain * np.log1p(-ends * point))
    return _Nodes(degrees, rows, products, points, shares / 2)


@kernel
def _add_strengths(
    heads: Int32s,
    weights: Floats,
    nodes: _Nodes,
    option_edge_index: OptionEdges,
    dependent: bool,
    scratch: _Scratch,
    records: Int32s,
    strengths: Floats,
) -> None:
    path, left, others, shared, outcomes, strides, means = scratch
    start = 0
    while start < len(records):
        first_arc, first_exclusion, end = record_layout(records, start)
        steps = first_exclusion - first_arc
        exists = 1.0
        entered_by = 1.0
        for step in range(steps):
            path[step] = heads[records[first_arc + step] ^ 1]
            exists *= weights[records[first_arc + step] >> 1]
        option = records[start]
        start = end
        if exists == 0:
            continue
        sharing = (
            find_shared(option_edge_index, path, steps, option_edge_index.owners[option], shared)
            if dependent
            else 0
        )
        size = count_outcomes(shared, sharing, steps, weights, outcomes, strides)
        for step in range(steps):
            node = path[step]
            weight = weights[records[first_arc + step] >> 1]
            means[step, 0] = 1.0
            if node < len(nodes.degrees):
                others[step] = nodes.degrees[node]
                if nodes.rows[node] >= 0:
                    for point in range(_POINTS):
                        left[step, point] = nodes.products[nodes.rows[node], point]
                _leave_out(nodes, node, entered_by, weight, left, others, step)
                for exclusion in range(first_exclusion, end, 2):
                    if records[exclusion] == step:
                        _leave_out(nodes, node, weights[records[exclusion + 1]], 0.0, left, others, step)
                present = strides[step + 1] // strides[step]
                for row in range(sharing if present > 1 else 0):
                    if shared[row, step] >= 0:
                        _leave_out(nodes, node, weights[shared[row, step]], 0.0, left, others, step)
                for count in range(present):
                    means[step, count] = _mean_share(nodes, node, left, others[step], step, count)
            entered_by = weight
        for outcome in range(size):
            follows = exists * outcomes[outcome]
            for step in range(steps):
                follows *= means[step, outcome % strides[step + 1] // strides[step] if outcome else 0]
            strengths[option] += follows


@inlined
def _end_of_rule(degree: float) -> float:
    return _SPAN / degree if degree > _SPAN else 1.0


@subroutine
def _leave_out(
    nodes: _Nodes, node: int, one: float, other: float, left: Floats, others: Floats, step: Int
) -> None:
    """Takes two edges of the given weights off a node."""
    others[step] -= one + other
    if nodes.rows[node] >= 0:
        end = _end_of_rule(nodes.degrees[node])
        for point in range(_POINTS):
            u = end * nodes.points[point]
            left[step, point] /= (1 - one * u) * (1 - other * u)


@subroutine
def _mean_share(nodes: _Nodes, node: int, left: Floats, others: float, step: Int, extra: int) -> float:
    """The mean of 1 / (1 + S + extra). Calls must count `extra` up from 0: each adds an edge to `left`."""
    end = _end_of_rule(nodes.degrees[node])
    if nodes.rows[node] < 0 or (end < 1 and others * end < _LEAST_SPAN):
        return 1 / (1 + others + extra)
    mean = 0.0
    for point in range(_POINTS):
        mean += nodes.shares[point] * left[step, point]
        left[step, point] *= 1 - end * nodes.points[point]
    return mean * end
