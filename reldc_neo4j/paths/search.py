"""Lists the legal paths of a batch of choices, searching from both ends."""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Int32s, Ints
from reldc_neo4j.compute.kernels import kernel
from reldc_neo4j.paths.half_paths import (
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
from reldc_neo4j.paths.network import ArcIndex
from reldc_neo4j.paths.path_filter import PathFilter
from reldc_neo4j.paths.search_plan import GREEDY, SearchPlan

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
    none = int(np.int64(NONE))
    used = zero
    option_tree_size = zero
    grown_group = none
    done = 0
    for choice in batch:
        choice_node = adjacency.first_choice_node + choice
        context_edge = adjacency.first_context_edge + choice
        option_edge = adjacency.first_option_edge + adjacency.option_starts[choice]
        options = adjacency.option_starts[choice + 1] - adjacency.option_starts[choice]
        state = path_filter.starts[path_filter.references[choice]] if len(codes) else zero
        depth = plan.depths[choice]
        level = zero + ANY_LEVEL
        context_tree_size = zero
        exact = depth != GREEDY
        if exact:
            if grown_group != plan.groups[choice]:
                clear_ends(option_tree, option_tree_size, ends)
                option_tree_size = start_tree(option_tree, adjacency.heads, option_edge, options, zero)
                option_tree_size = grow_depth_first(
                    option_tree, option_tree_size, adjacency, codes, moves, length - depth, none
                )
                index_ends(option_tree, option_tree_size, ends)
                grown_group = plan.groups[choice]
            context_tree_size = start_tree(context_tree, adjacency.heads, context_edge, one, state)
            context_tree_size = grow_depth_first(
                context_tree, context_tree_size, adjacency, codes, moves, depth, choice_node
            )
            most = budget.exact_paths
            exact = (
                count_meetings(
                    context_tree,
                    context_tree_size,
                    option_tree,
                    ends,
                    levels.nodes,
                    joins,
                    length,
                    level,
                    most,
                )
                <= most
            )
        if not exact:
            clear_ends(option_tree, option_tree_size, ends)
            rows = budget.half_paths
            expansions = budget.expansions
            grown_group = none
            context_tree_size = start_tree(context_tree, adjacency.heads, context_edge, one, state)
            context_tree_size, reached = grow_best_first(
                context_tree,
                context_tree_size,
                adjacency,
                codes,
                moves,
                (length + 1) // 2,
                choice_node,
                levels,
                rows,
                expansions,
                queues,
            )
            rows = rows * plan.shares[choice]
            expansions = expansions * plan.shares[choice]
            option_tree_size = start_tree(option_tree, adjacency.heads, option_edge, options, zero)
            # No deeper than one step past the radius, where a subgraph ends.
            depth = length - reached if length - reached <= length // 2 else length // 2 + 1
            option_tree_size, option_depth = grow_best_first(
                option_tree,
                option_tree_size,
                adjacency,
                codes,
                moves,
                depth,
                choice_node,
                levels,
                rows,
                expansions,
                queues,
            )
            index_ends_by_level(option_tree, option_tree_size, ends, queues)
            # Bisects for the weakest level that fits the budget, trying all of them first.
            level, tried, too_weak, most = none, level, level + 1, budget.paths
            while too_weak - level > 1:
                if (
                    count_meetings(
                        context_tree,
                        context_tree_size,
                        option_tree,
                        ends,
                        levels.nodes,
                        joins,
                        length,
                        tried,
                        most,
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
            context_tree_size,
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
    clear_ends(option_tree, option_tree_size, ends)
    return done, used
