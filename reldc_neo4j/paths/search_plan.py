"""Plans each choice's search from counts of walks: where its two trees meet, and whether it is greedy.

A search with a budget expands no node beyond the radius, so it finds the same paths in the whole graph as
in any subgraph that holds those nodes with all their edges.
"""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, row_sums, scramble, starts_of
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.paths.half_paths import (
    LAST_LEVEL,
    LEVELS_PER_HALVING,
    Levels,
)
from reldc_neo4j.paths.network import ArcIndex, Network
from reldc_neo4j.paths.settings import EXACT_LIMIT, SearchSettings

GREEDY = -1
_SHARED_LIMIT = 1_000_000
# A greedy search gives each group of this many options the budget of one end.
_OPTIONS_PER_SHARE = 8


class SearchPlan(NamedTuple):
    """For each open choice."""

    depths: Ints  # of the context's tree in an exact search, or GREEDY
    groups: Ints  # equal for choices that can share the options' tree
    context_rows: Ints  # upper bounds of the two trees
    option_rows: Ints
    shares: Ints  # how many budgets a greedy search gives the options' tree


def count_sharers(choices: Choices) -> tuple[Ints, Ints]:
    """For each choice, a number for its list of options, and how many choices have that list."""
    # Options in another order make another group, as a shared tree numbers its roots by place.
    places = np.arange(len(choices.options)) - choices.starts[choices.owners]
    hashes = np.diff(starts_of(scramble(scramble(choices.options) + places))[choices.starts])
    _, groups, counts = np.unique(hashes, return_inverse=True, return_counts=True)
    return groups, counts[groups]


def plan_search(
    network: Network,
    settings: SearchSettings,
    wanted: Ints,
    usable: Bools | None,
) -> tuple[SearchPlan, Floats]:
    """The plan, and an estimate of each choice's work. `usable` marks the arcs that the filter allows."""
    adjacency = network.adjacency
    length = settings.max_length
    choices = network.choices.take(network.open_choices)
    starts = choices.starts
    sizes = choices.sizes
    contexts = choices.contexts
    options = choices.options
    groups, sharers = count_sharers(choices)

    reach = _reach(adjacency, length, np.ones(len(adjacency.heads), np.bool_) if usable is None else usable)
    context_sizes = np.array([counts[contexts] for counts in reach])
    option_sizes = np.array([row_sums(starts, counts[options]) for counts in reversed(reach)])
    costs = context_sizes + option_sizes / np.where(option_sizes <= _SHARED_LIMIT, sharers, 1)
    if settings.kind != "exact":
        splits = np.arange(length + 1)
        costs[np.maximum(splits, length - splits) > settings.radius + 1] = np.inf
    depths = costs.argmin(axis=0)
    each = np.arange(len(contexts))
    work = costs[depths, each]
    if settings.kind == "exact" and (work[wanted] > EXACT_LIMIT).any():
        raise too_many_paths(length)
    greedy = (
        (work > settings.exact_budget)
        if settings.kind == "auto"
        else np.full(len(work), settings.kind == "greedy")
    )
    context_rows, option_rows = (
        np.where(greedy, 0, rows[depths, each]).astype(np.int64) for rows in (context_sizes, option_sizes)
    )
    shares = -(-sizes // _OPTIONS_PER_SHARE)
    if settings.kind != "exact":
        context_rows = np.maximum(context_rows, 1 + settings.half_paths)
        option_rows = np.maximum(option_rows, sizes + shares * settings.half_paths)
    plan = SearchPlan(
        np.where(greedy, GREEDY, depths), groups * (length + 1) + depths, context_rows, option_rows, shares
    )
    return plan, np.where(greedy, settings.half_paths + settings.paths, work)


def too_many_paths(length: int) -> ConfigError:
    return ConfigError(
        f"An exact search of length {length} would list over {EXACT_LIMIT:,} paths for one choice."
        " Lower --max-length, or use --search auto."
    )


def strength_levels(network: Network) -> Levels:
    """From the starting weights, so that every iteration sees the same paths."""
    weights = network.edge_weights(network.choices.uniform_weights())
    branching = np.maximum(network.degrees(weights) - 1, 1)
    branching[network.adjacency.first_choice_node :] = 1
    nodes, edges = (np.rint(LEVELS_PER_HALVING * np.log2(odds)) for odds in (branching, 1 / weights))
    return Levels(
        np.minimum(nodes, LAST_LEVEL).astype(np.int32), np.minimum(edges, LAST_LEVEL).astype(np.int32)
    )


def _reach(adjacency: ArcIndex, length: int, usable: Bools) -> list[Floats]:
    """For each depth, a bound on each node's half-paths: its walks that never turn back or swap options."""
    heads = adjacency.heads
    node_count = len(adjacency.starts) - 1
    tails = heads.reshape(-1, 2)[:, ::-1].ravel()
    into_choice = np.arange(2 * adjacency.first_option_edge + 1, len(heads), 2)
    to_context = 2 * (adjacency.first_context_edge + heads[into_choice] - adjacency.first_choice_node)
    reach = [np.ones(node_count)]
    by_first_arc = usable.astype(np.float64)
    for _ in range(length):
        by_node = np.bincount(tails, by_first_arc, node_count)
        reach.append(reach[-1] + by_node)
        longer = np.maximum(by_node[heads] - by_first_arc.reshape(-1, 2)[:, ::-1].ravel(), 0)
        longer[into_choice] = by_first_arc[to_context]
        by_first_arc = longer * usable
    return reach
