"""Lists the legal paths of a batch of choices, searching from both ends."""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Int32s, Ints, row_sums, scramble, starts_of
from reldc_neo4j.compute.kernels import kernel
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.paths.half_paths import (
    LAST_LEVEL,
    LEVELS_PER_HALVING,
    NONE,
    Levels,
    grow_best_first,
    grow_depth_first,
    start_tree,
)
from reldc_neo4j.paths.join import (
    ANY_LEVEL,
    clear_ends,
    count_meetings,
    index_ends,
    index_ends_by_level,
    join,
)
from reldc_neo4j.paths.network import ArcIndex, Network
from reldc_neo4j.paths.path_filter import PathFilter
from reldc_neo4j.paths.settings import EXACT_LIMIT, SearchSettings

# Plans each choice's search from counts of walks: where its two trees meet, and whether it is greedy.
#
# A search with a budget expands no node beyond the radius, so it finds the same paths in the whole graph as
# in any subgraph that holds those nodes with all their edges.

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


# Records are read while the processor's cache still holds them.
_ENOUGH_CELLS = 1 << 19


class SearchBudget(NamedTuple):
    exact_paths: int
    half_paths: int
    expansions: int
    paths: int


class Scratch(NamedTuple):
    """One thread's working memory."""

    context_tree: Int32s
    option_tree: Int32s
    ends: Int32s  # for each node; all NONE between batches
    queues: Int32s  # for each level
    trail: Ints  # the nodes, then the arcs, of one path


@kernel
def search_batch(
    adjacency: ArcIndex,
    plan: SearchPlan,
    levels: Levels,
    path_filter: PathFilter,
    budget: SearchBudget,
    length: int,
    batch: Ints,
    scratch: Scratch,
    records: Int32s,
    complete: Bools,
) -> tuple[int, int]:
    """Fills `records` with the paths of the first choices. Returns their number, and the cells used.

    `complete` is set for each choice that is done. This is one function because numba optimises
    a subroutine again for each level of calls above it.
    """
    context_tree, option_tree, ends, queues, trail = scratch
    codes = path_filter.codes
    moves = path_filter.moves
    joins = path_filter.joins
    # Plain constants would compile each subroutine once more.
    zero = int(np.int64(0))
    one = int(np.int64(1))
    nobody = int(np.int64(NONE))
    used = zero
    back = zero
    grown = nobody
    done = 0
    for choice in batch:
        own = adjacency.first_choice_node + choice
        context_edge = adjacency.first_context_edge + choice
        option_edge = adjacency.first_option_edge + adjacency.option_starts[choice]
        options = adjacency.option_starts[choice + 1] - adjacency.option_starts[choice]
        state = path_filter.starts[path_filter.references[choice]] if len(codes) else zero
        depth = plan.depths[choice]
        level = zero + ANY_LEVEL
        front = zero
        exact = depth != GREEDY
        if exact:
            if grown != plan.groups[choice]:
                clear_ends(option_tree, back, ends)
                back = start_tree(option_tree, adjacency.heads, option_edge, options, zero)
                back = grow_depth_first(option_tree, back, adjacency, codes, moves, length - depth, nobody)
                index_ends(option_tree, back, ends)
                grown = plan.groups[choice]
            front = start_tree(context_tree, adjacency.heads, context_edge, one, state)
            front = grow_depth_first(context_tree, front, adjacency, codes, moves, depth, own)
            most = budget.exact_paths
            exact = (
                count_meetings(
                    context_tree, front, option_tree, ends, levels.nodes, joins, length, level, most
                )
                <= most
            )
        if not exact:
            clear_ends(option_tree, back, ends)
            rows = budget.half_paths
            expansions = budget.expansions
            grown = nobody
            front = start_tree(context_tree, adjacency.heads, context_edge, one, state)
            front, reached = grow_best_first(
                context_tree,
                front,
                adjacency,
                codes,
                moves,
                (length + 1) // 2,
                own,
                levels,
                rows,
                expansions,
                queues,
            )
            rows = rows * plan.shares[choice]
            expansions = expansions * plan.shares[choice]
            back = start_tree(option_tree, adjacency.heads, option_edge, options, zero)
            # No deeper than one step past the radius, where a subgraph ends.
            depth = length - reached if length - reached <= length // 2 else length // 2 + 1
            back, option_depth = grow_best_first(
                option_tree, back, adjacency, codes, moves, depth, own, levels, rows, expansions, queues
            )
            index_ends_by_level(option_tree, back, ends, queues)
            # Bisects for the weakest level that fits the budget, trying all of them first.
            level, tried, too_weak, most = nobody, level, level + 1, budget.paths
            while too_weak - level > 1:
                if (
                    count_meetings(
                        context_tree, front, option_tree, ends, levels.nodes, joins, length, tried, most
                    )
                    > most
                ):
                    too_weak = tried
                else:
                    level = tried
                tried = (level + too_weak) // 2
            exact = level == ANY_LEVEL and reached + option_depth == length
        end = join(
            context_tree,
            front,
            option_tree,
            ends,
            adjacency,
            levels.nodes,
            joins,
            choice,
            length,
            level,
            trail,
            records,
            used,
        )
        if end < 0:
            break
        used = end
        complete[choice] = exact
        done = done + 1
        if used > _ENOUGH_CELLS:
            break
    clear_ends(option_tree, back, ends)
    return done, used
