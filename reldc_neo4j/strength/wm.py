"""The weight-based model: the probability of following a path (RelDC, equations 1 and 2)."""

from collections.abc import Callable
from functools import partial

from reldc_neo4j.arrays import Floats, Int32s
from reldc_neo4j.compiled import inlined, kernel
from reldc_neo4j.strength.network import Adjacency, Network
from reldc_neo4j.strength.records import record_layout

# Adds the strength of each record's path to its option's place in the second argument.
Measure = Callable[[Int32s, Floats], None]


def wm_measure(network: Network, option_weights: Floats) -> Measure:
    weights = network.edge_weights(option_weights)
    return partial(_add_strengths, network.adjacency, weights, network.degrees(weights))


@kernel
def _add_strengths(
    adjacency: Adjacency, weights: Floats, degrees: Floats, records: Int32s, strengths: Floats
) -> None:
    heads, first_choice_node, start = adjacency.heads, adjacency.first_choice_node, 0
    while start < len(records):
        strengths[records[start]] += path_probability(
            heads, first_choice_node, weights, degrees, records, start
        )
        start = record_layout(records, start)[2]


@inlined
def path_probability(
    heads: Int32s, first_choice_node: int, weights: Floats, degrees: Floats, records: Int32s, start: int
) -> float:
    first_arc, first_bar, end = record_layout(records, start)
    # The path enters its context by its own choice's context edge, which weighs 1.
    exists, ways, entered_by = 1.0, 1.0, 1.0
    for place in range(first_arc, first_bar):
        node, weight = heads[records[place] ^ 1], weights[records[place] >> 1]
        if node < first_choice_node:
            others = degrees[node] - entered_by - weight
            for bar in range(first_bar, end, 2):
                if records[bar] == place - first_arc:
                    others -= weights[records[bar + 1]]
            ways *= 1 + others
        exists, entered_by = exists * weight, weight
    return exists / ways
