"""Lists the legal paths of a batch of choices, searching from both ends."""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.arrays import Bools, Int32s, Ints
from reldc_neo4j.strength.compiling import entry
from reldc_neo4j.strength.half_paths import NONE, Levels, grow_best_first, grow_depth_first, plant
from reldc_neo4j.strength.join import (
    ANY_LEVEL,
    clear_ends,
    count_meetings,
    index_ends,
    index_ends_by_level,
    join,
)
from reldc_neo4j.strength.network import Adjacency
from reldc_neo4j.strength.plan import GREEDY, Plan
from reldc_neo4j.strength.sieve import Sieve

# Records are read while the processor's cache still holds them.
_ENOUGH_CELLS = 1 << 19


class Budget(NamedTuple):
    exact_paths: int
    half_paths: int
    expansions: int
    paths: int


class Scratch(NamedTuple):
    """One thread's working memory."""

    ahead: Int32s  # the context's tree
    behind: Int32s  # the options' tree
    ends: Int32s  # for each node; all NONE between batches
    queues: Int32s  # for each level
    trail: Ints  # the nodes, then the arcs, of one path


@entry
def search_batch(
    adjacency: Adjacency,
    plan: Plan,
    levels: Levels,
    sieve: Sieve,
    budget: Budget,
    length: int,
    batch: Ints,
    scratch: Scratch,
    records: Int32s,
    complete: Bools,
) -> tuple[int, int]:
    """Fills `records` with the paths of the first choices. Returns their number, and the cells used.

    `complete` is set for each choice that is done. This is one function because numba optimises
    a piece again for each level of calls above it.
    """
    ahead, behind, ends, queues, trail = scratch
    codes, moves, joins = sieve.codes, sieve.moves, sieve.joins
    # Plain constants would compile each piece once more.
    zero, one, nobody = int(np.int64(0)), int(np.int64(1)), int(np.int64(NONE))
    used, back, grown, done = zero, zero, nobody, 0
    for choice in batch:
        own, context_edge = adjacency.first_choice_node + choice, adjacency.first_context_edge + choice
        option_edge = adjacency.first_option_edge + adjacency.option_starts[choice]
        options = adjacency.option_starts[choice + 1] - adjacency.option_starts[choice]
        state = sieve.starts[sieve.references[choice]] if len(codes) else zero
        depth, level, front = plan.depths[choice], zero + ANY_LEVEL, zero
        exact = depth != GREEDY
        if exact:
            if grown != plan.groups[choice]:
                clear_ends(behind, back, ends)
                back = plant(behind, adjacency.heads, option_edge, options, zero)
                back = grow_depth_first(behind, back, adjacency, codes, moves, length - depth, nobody)
                index_ends(behind, back, ends)
                grown = plan.groups[choice]
            front = plant(ahead, adjacency.heads, context_edge, one, state)
            front = grow_depth_first(ahead, front, adjacency, codes, moves, depth, own)
            most = budget.exact_paths
            exact = (
                count_meetings(ahead, front, behind, ends, levels.nodes, joins, length, level, most) <= most
            )
        if not exact:
            clear_ends(behind, back, ends)
            rows, expansions, grown = budget.half_paths, budget.expansions, nobody
            front = plant(ahead, adjacency.heads, context_edge, one, state)
            front, reached = grow_best_first(
                ahead,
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
            rows, expansions = rows * plan.shares[choice], expansions * plan.shares[choice]
            back = plant(behind, adjacency.heads, option_edge, options, zero)
            # No deeper than one step past the radius, where a subgraph ends.
            depth = length - reached if length - reached <= length // 2 else length // 2 + 1
            back, reached_behind = grow_best_first(
                behind, back, adjacency, codes, moves, depth, own, levels, rows, expansions, queues
            )
            index_ends_by_level(behind, back, ends, queues)
            # Bisects for the weakest level that fits the budget, trying all of them first.
            level, tried, too_weak, most = nobody, level, level + 1, budget.paths
            while too_weak - level > 1:
                if (
                    count_meetings(ahead, front, behind, ends, levels.nodes, joins, length, tried, most)
                    > most
                ):
                    too_weak = tried
                else:
                    level = tried
                tried = (level + too_weak) // 2
            exact = level == ANY_LEVEL and reached + reached_behind == length
        end = join(
            ahead,
            front,
            behind,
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
        used, complete[choice], done = end, exact, done + 1
        if used > _ENOUGH_CELLS:
            break
    clear_ends(behind, back, ends)
    return done, used
