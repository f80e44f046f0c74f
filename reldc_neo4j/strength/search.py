"""Lists the legal paths of a batch of choices, searching from both ends."""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.arrays import Bools, Int32s, Ints
from reldc_neo4j.compiled import kernel
from reldc_neo4j.strength.half_paths import COLUMNS, NONE, Levels, grow_best_first, grow_depth_first, plant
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

# A greedy search gives each group of this many options the budget of one end.
_OPTIONS_PER_BUDGET = 8


class Budget(NamedTuple):
    exact_paths: int
    half_paths: int
    expansions: int
    paths: int


@kernel
def search_batch(
    adjacency: Adjacency,
    plan: Plan,
    levels: Levels,
    budget: Budget,
    length: int,
    batch: Ints,
    ends: Int32s,
    records: Int32s,
    complete: Bools,
) -> tuple[int, int]:
    """Fills `records` with the paths of as many choices as fit. Returns their number, and the cells used.

    `ends` is scratch space, all NONE before and after. `complete` is set for each choice that is done.
    """
    ahead = np.empty((max([plan.ahead_rows[choice] for choice in batch]) + 1, COLUMNS), np.int32)
    behind = np.empty((max([plan.behind_rows[choice] for choice in batch]) + 1, COLUMNS), np.int32)
    used, behind_size, grown, done = 0, 0, NONE, 0
    for choice in batch:
        depth, exact, end = plan.depths[choice], plan.depths[choice] != GREEDY, 0
        if exact:
            if grown != plan.groups[choice]:
                clear_ends(behind[:behind_size], ends)
                behind_size = _plant_options(behind, adjacency, choice)
                behind_size = grow_depth_first(behind, behind_size, adjacency, length - depth, np.int64(NONE))
                index_ends(behind[:behind_size], ends)
                grown = plan.groups[choice]
            size = plant(ahead, adjacency, adjacency.first_context_edge + choice, np.int64(1))
            size = grow_depth_first(ahead, size, adjacency, depth, adjacency.first_choice_node + choice)
            front, back, level = ahead[:size], behind[:behind_size], np.int64(ANY_LEVEL)
            exact = (
                count_meetings(front, back, ends, levels, length, level, budget.exact_paths)
                <= budget.exact_paths
            )
            if exact:
                end = join(front, back, ends, adjacency, levels, choice, length, level, records, used)
        if not exact:
            clear_ends(behind[:behind_size], ends)
            behind_size, grown = 0, NONE
            end, exact = _search_greedily(adjacency, levels, budget, length, choice, ends, records, used)
        if end < 0:
            break
        used, complete[choice], done = end, exact, done + 1
    clear_ends(behind[:behind_size], ends)
    return done, used


@kernel
def _plant_options(behind: Int32s, adjacency: Adjacency, choice: int) -> int:
    first, end = adjacency.option_starts[choice], adjacency.option_starts[choice + 1]
    return plant(behind, adjacency, adjacency.first_option_edge + first, end - first)


@kernel
def _search_greedily(
    adjacency: Adjacency,
    levels: Levels,
    budget: Budget,
    length: int,
    choice: int,
    ends: Int32s,
    records: Int32s,
    used: int,
) -> tuple[int, bool]:
    """As `join`, and whether the budget left no path out."""
    own = adjacency.first_choice_node + choice
    option_count = adjacency.option_starts[choice + 1] - adjacency.option_starts[choice]
    shares = (option_count + _OPTIONS_PER_BUDGET - 1) // _OPTIONS_PER_BUDGET
    ahead = np.empty((1 + budget.half_paths, COLUMNS), np.int32)
    size = plant(ahead, adjacency, adjacency.first_context_edge + choice, np.int64(1))
    size, reached = grow_best_first(
        ahead, size, adjacency, (length + 1) // 2, own, levels, budget.half_paths, budget.expansions
    )
    ahead = ahead[:size]
    behind = np.empty((option_count + shares * budget.half_paths, COLUMNS), np.int32)
    size = _plant_options(behind, adjacency, choice)
    size, reached_behind = grow_best_first(
        behind,
        size,
        adjacency,
        length - reached,
        own,
        levels,
        shares * budget.half_paths,
        shares * budget.expansions,
    )
    behind = behind[:size]
    index_ends_by_level(behind, ends)
    level, too_weak = np.int64(ANY_LEVEL), np.int64(ANY_LEVEL)
    if count_meetings(ahead, behind, ends, levels, length, level, budget.paths) > budget.paths:
        level = np.int64(-1)
        while too_weak - level > 1:
            tried = (level + too_weak) // 2
            if count_meetings(ahead, behind, ends, levels, length, tried, budget.paths) > budget.paths:
                too_weak = tried
            else:
                level = tried
    end = join(ahead, behind, ends, adjacency, levels, choice, length, level, records, used)
    clear_ends(behind, ends)
    return end, bool(level == ANY_LEVEL and reached + reached_behind == length)
