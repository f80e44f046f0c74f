"""The undirected graph that paths run through: the user's graph, and a node for each open choice.

Edges are numbered: relationships, then choices with one option, then context edges, then option edges.
Edge `e` has the arcs `2e` and `2e + 1`. The even arc of a relationship follows its direction; that of a
one-option choice leaves the context; that of a context or option edge leaves the choice node.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reldc_neo4j.compute.arrays import Bools, Floats, Int32s, Ints, starts_of, take_rows
from reldc_neo4j.compute.kernels import inlined
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices

_PAIR_BITS_PER_EDGE = 32


class ArcIndex(NamedTuple):
    """What the kernels see. Node `v` has the arcs `arcs[starts[v]:starts[v + 1]]`, sorted by neighbour."""

    starts: Ints
    arcs: Int32s
    neighbours: Int32s
    heads: Int32s  # the node that each arc points at
    pairs: NDArray[np.uint8]  # a bit filter that says quickly when two nodes have no edge
    parallel: Bools  # edges that share both ends with another
    option_starts: Ints  # of the open choices
    first_choice_node: int
    first_context_edge: int
    first_option_edge: int


@dataclass(frozen=True, eq=False)
class Network:
    graph: Graph
    choices: Choices
    relationships: Ints  # the relationship of each of the first edges
    sure_choices: Ints  # those with one option
    open_choices: Ints  # those with several
    open_options: Ints  # the place in `choices.options` of each option edge
    adjacency: ArcIndex

    def edge_weights(self, option_weights: Floats) -> Floats:
        certain = np.ones(len(self.sure_choices) + len(self.open_choices))
        return np.concatenate(
            [self.graph.weights[self.relationships], certain, option_weights[self.open_options]]
        )

    def degrees(self, edge_weights: Floats) -> Floats:
        """The sum of the weights at each node."""
        node_count = len(self.adjacency.starts) - 1
        return np.bincount(self.adjacency.heads, np.repeat(edge_weights, 2), node_count).astype(np.float64)


def build_network(graph: Graph, choices: Choices, opened: int | None = None) -> Network:
    """The choice `opened` gets a node, and so can be searched, even if it has only one option."""
    relationships = np.flatnonzero((graph.sources != graph.targets) & (graph.weights > 0))
    is_open = choices.sizes > (np.arange(len(choices)) != opened)
    sure = np.flatnonzero((choices.sizes == 1) & ~is_open)
    open_ = np.flatnonzero(is_open)
    option_starts, open_options = take_rows(choices.starts, open_)
    nodes = graph.node_count + np.arange(len(open_))
    tails = [
        graph.sources[relationships],
        choices.contexts[sure],
        nodes,
        np.repeat(nodes, choices.sizes[open_]),
    ]
    tips = [
        graph.targets[relationships],
        choices.options[choices.starts[sure]],
        choices.contexts[open_],
        choices.options[open_options],
    ]
    heads = np.column_stack([np.concatenate(tips), np.concatenate(tails)]).ravel().astype(np.int32)
    node_count = graph.node_count + len(open_)
    ends = heads.reshape(-1, 2)[:, ::-1].ravel().astype(np.int64) * node_count + heads
    arcs = np.argsort(ends, kind="stable").astype(np.int32)
    repeats = np.flatnonzero(np.diff(ends[arcs]) == 0)
    parallel = np.zeros(len(heads) // 2, np.bool_)
    parallel[arcs[repeats] // 2] = parallel[arcs[repeats + 1] // 2] = True
    pairs = np.zeros(1 << (len(parallel) * _PAIR_BITS_PER_EDGE // 8).bit_length(), np.uint8)
    bits = _pair_bits(heads[0::2].astype(np.int64), heads[1::2].astype(np.int64), len(pairs))
    np.bitwise_or.at(pairs, bits >> 3, (1 << (bits & 7)).astype(np.uint8))
    first_context_edge = len(relationships) + len(sure)
    adjacency = ArcIndex(
        starts_of(np.bincount(heads, minlength=node_count)),
        arcs,
        heads[arcs],
        heads,
        pairs,
        parallel,
        option_starts,
        graph.node_count,
        first_context_edge,
        first_context_edge + len(open_),
    )
    return Network(graph, choices, relationships, sure, open_, open_options, adjacency)


def _pair_bits(one: Ints, other: Ints, size: int) -> Ints:
    """The place of two nodes in a filter of `size` bytes, the same in either order."""
    return (((one * 0x1E3779B97F4A7C15 + 1) * (other * 0x1E3779B97F4A7C15 + 1)) >> 28) & (size * 8 - 1)


pair_bit = inlined(_pair_bits)
