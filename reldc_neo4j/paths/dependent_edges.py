"""Dependent edges in PM (RelDC, A.3.2): a choice with several options on one path can mean only one."""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints, rows_of, starts_of
from reldc_neo4j.compute.kernels import Int, subroutine
from reldc_neo4j.paths.network import Network

# Beyond any of these, edges count as independent. Among so many, one exclusion changes little.
MOST_OPTION_EDGES = 256  # of a node
MOST_SHARED = 15  # choices of a path
MOST_OUTCOMES = 256  # combinations of how many of their edges exist at each node


class OptionEdges(NamedTuple):
    """Node `v` is an option of `choices[starts[v]:starts[v + 1]]`, which are sorted."""

    starts: Ints
    choices: Ints  # as nodes of the network
    edges: Ints
    owners: Ints  # the choice node of each open option


def option_edges(network: Network) -> OptionEdges:
    adjacency = network.adjacency
    options = network.choices.options[network.open_options]
    owners = adjacency.first_choice_node + rows_of(adjacency.option_starts)
    order = np.argsort(options, kind="stable")
    order = order[np.bincount(options)[options[order]] <= MOST_OPTION_EDGES]
    starts = starts_of(np.bincount(options[order], minlength=len(adjacency.starts) - 1))
    return OptionEdges(starts, owners[order], adjacency.first_option_edge + order, owners)


@subroutine
def find_shared(
    option_edge_index: OptionEdges, path: Ints, steps: Int, weighed_choice: int, shared: Ints
) -> int:
    """Fills a row of `shared` for each such choice, with its edge at each position or -1.

    Returns their number, or 0 if they are too many.
    """
    starts = option_edge_index.starts
    choices = option_edge_index.choices
    edges = option_edge_index.edges
    count = 0
    for first in range(steps):
        for second in range(first + 1, steps):
            one = starts[path[first]]
            other = starts[path[second]]
            while one < starts[path[first] + 1] and other < starts[path[second] + 1]:
                choice = choices[one]
                rival = choices[other]
                if choice == rival:
                    aside = choice != weighed_choice
                    for step in range(steps):
                        aside &= path[step] != choice
                    if aside:
                        row = 0
                        while row < count and edges[one] != shared[row, first]:
                            row += 1
                        if row == MOST_SHARED:
                            return 0
                        if row == count:
                            count += 1
                            for step in range(steps):
                                shared[row, step] = -1
                        shared[row, first] = edges[one]
                        shared[row, second] = edges[other]
                one = one + (choice <= rival)
                other = other + (rival <= choice)
    return count


@subroutine
def count_outcomes(
    shared: Ints, count: Int, steps: Int, weights: Floats, outcomes: Floats, strides: Ints
) -> int:
    """The joint distribution of how many shared edges exist at each position, and its size.

    An outcome's number has a digit for each position, worth `strides[position]`. Each choice adds
    its one edge in turn, as in the Poisson-binomial recurrence. With too many, there is one outcome.
    """
    strides[0] = 1
    for step in range(steps):
        digits = 1
        for row in range(count):
            digits += shared[row, step] >= 0
        strides[step + 1] = strides[step] * digits
        if strides[step + 1] > MOST_OUTCOMES:
            for place in range(steps + 1):
                strides[place] = 1
            count = 0
            break
    size = strides[steps]
    for outcome in range(size):
        outcomes[outcome] = outcome == 0
    for row in range(count):
        for outcome in range(size - 1, -1, -1):
            before = outcomes[outcome]
            for step in range(steps if before != 0 else 0):
                if shared[row, step] >= 0:
                    moved = before * weights[shared[row, step]]
                    outcomes[outcome + strides[step]] += moved
                    outcomes[outcome] -= moved
    return int(size)
