"""The weight-based model: the probability of following a path (RelDC, equations 1 and 2)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Int32s, Ints
from reldc_neo4j.compute.kernels import inlined, kernel
from reldc_neo4j.paths.network import Network
from reldc_neo4j.paths.records import HEADER, record_layout

# Adds the strength of each record's path to its option's place in the second argument.
Measure = Callable[[Int32s, Floats], None]


def wm_measure(network: Network, option_weights: Floats) -> Measure:
    weights = network.edge_weights(option_weights)
    heads = network.adjacency.heads
    first_choice_node = network.adjacency.first_choice_node
    return partial(_add_strengths, heads, first_choice_node, weights, network.degrees(weights))


def each_probability(
    network: Network, weights: Floats, degrees: Floats, records: Int32s
) -> tuple[Ints, Floats]:
    """Where each record starts, and its path's probability under the given weights of the edges."""
    most = len(records) // (HEADER + 1)
    adjacency = network.adjacency
    starts = np.empty(most, np.int64)
    probabilities = np.empty(most)
    walk = (adjacency.heads, adjacency.first_choice_node, weights, degrees)
    count = _list_probabilities(*walk, records, starts, probabilities)
    return starts[:count], probabilities[:count]


@kernel
def _list_probabilities(
    heads: Int32s,
    first_choice_node: int,
    weights: Floats,
    degrees: Floats,
    records: Int32s,
    starts: Ints,
    probabilities: Floats,
) -> int:
    start = 0
    count = 0
    while start < len(records):
        starts[count] = start
        probabilities[count] = path_probability(heads, first_choice_node, weights, degrees, records, start)
        start = record_layout(records, start)[2]
        count = count + 1
    return count


@kernel
def _add_strengths(
    heads: Int32s,
    first_choice_node: int,
    weights: Floats,
    degrees: Floats,
    records: Int32s,
    strengths: Floats,
) -> None:
    start = 0
    while start < len(records):
        strengths[records[start]] += path_probability(
            heads, first_choice_node, weights, degrees, records, start
        )
        start = record_layout(records, start)[2]


@inlined
def path_probability(
    heads: Int32s, first_choice_node: int, weights: Floats, degrees: Floats, records: Int32s, start: int
) -> float:
    first_arc, first_exclusion, end = record_layout(records, start)
    # The path enters its context by its own choice's context edge, which weighs 1.
    exists = 1.0
    ways = 1.0
    entered_by = 1.0
    for place in range(first_arc, first_exclusion):
        node = heads[records[place] ^ 1]
        weight = weights[records[place] >> 1]
        if node < first_choice_node:
            others = degrees[node] - entered_by - weight
            for exclusion in range(first_exclusion, end, 2):
                if records[exclusion] == place - first_arc:
                    others -= weights[records[exclusion + 1]]
            ways *= 1 + others
        exists = exists * weight
        entered_by = weight
    return exists / ways
