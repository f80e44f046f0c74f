"""Joins the two trees of the bidirectional search into records of whole paths.

Each path is found exactly once: it is split at its first prefix that the context's tree did not expand. A
*meeting* is a pair of half-paths that end at the same node.
"""

import numpy as np
from numpy.typing import NDArray

from reldc_neo4j.compute.arrays import Bools, Int32s, Ints
from reldc_neo4j.compute.kernels import Int, inlined, lower_bound, subroutine
from reldc_neo4j.paths.half_paths import (
    ARC,
    DEPTH,
    EXPANDED,
    LAST_LEVEL,
    LEVEL,
    NEXT,
    NODE,
    NONE,
    PARENT,
    ROOT,
    STATE,
)
from reldc_neo4j.paths.network import ArcIndex, pair_bit
from reldc_neo4j.paths.records import HEADER, STEP_BITS
from reldc_neo4j.paths.settings import MAX_LENGTH

ANY_LEVEL = 4 * LAST_LEVEL
TRAIL_CELLS = 2 * (MAX_LENGTH + 2)
# Meetings that the path filter rejects take time too, so this many count as one path of the budget.
_REJECTED_PER_PATH = 16


@subroutine
def index_ends(option_tree: Int32s, size: Int, ends: Int32s) -> None:
    """Links the half-paths that end at each node into a list that starts at `ends[node]`."""
    for row in range(size - 1, -1, -1):
        option_tree[row, NEXT] = ends[option_tree[row, NODE]]
        ends[option_tree[row, NODE]] = row


@subroutine
def index_ends_by_level(option_tree: Int32s, size: Int, ends: Int32s, queues: Int32s) -> None:
    """As `index_ends`, with the strongest first."""
    for level in range(LAST_LEVEL + 1):
        queues[level] = NONE
    for row in range(size):
        option_tree[row, NEXT] = queues[option_tree[row, LEVEL]]
        queues[option_tree[row, LEVEL]] = row
    for level in range(LAST_LEVEL, -1, -1):
        row = queues[level]
        while row != NONE:
            later = option_tree[row, NEXT]
            option_tree[row, NEXT] = ends[option_tree[row, NODE]]
            ends[option_tree[row, NODE]] = row
            row = later


@subroutine
def clear_ends(option_tree: Int32s, size: Int, ends: Int32s) -> None:
    for row in range(size):
        ends[option_tree[row, NODE]] = NONE


@subroutine
def count_meetings(
    context_tree: Int32s,
    size: Int,
    option_tree: Int32s,
    ends: Int32s,
    node_levels: Int32s,
    joins: Bools,
    length: int,
    last_level: Int,
    enough: int,
) -> int:
    """How many pairs of half-paths `join` would try. Stops counting above `enough`."""
    count = 0
    for row in range(size):
        other = ends[context_tree[row, NODE]]
        while other != NONE and _may_meet(context_tree, row, option_tree, other, node_levels, last_level):
            if context_tree[row, DEPTH] + option_tree[other, DEPTH] <= length:
                passes = not len(joins) or joins[context_tree[row, STATE], option_tree[other, STATE]]
                count += _REJECTED_PER_PATH if passes else 1
            other = option_tree[other, NEXT]
        if count // _REJECTED_PER_PATH > enough:
            break
    return count // _REJECTED_PER_PATH


@subroutine
def join(
    context_tree: Int32s,
    size: Int,
    option_tree: Int32s,
    ends: Int32s,
    adjacency: ArcIndex,
    node_levels: Int32s,
    joins: Bools,
    choice: int,
    length: int,
    last_level: Int,
    trail: Ints,
    records: Int32s,
    used: int,
) -> int:
    """Appends the choice's paths to `records[:used]`. Returns the new end, or -1 if they do not fit."""
    first_choice_node = adjacency.first_choice_node
    first_option_edge = adjacency.first_option_edge
    starts = adjacency.starts
    neighbours = adjacency.neighbours
    pairs = adjacency.pairs
    parallel = adjacency.parallel
    all_arcs = adjacency.arcs
    capacity = len(records) - HEADER - MAX_LENGTH
    # Position 0 is the choice's own node: its edges are excluded like those to any earlier node.
    nodes = trail[: TRAIL_CELLS // 2]
    arcs = trail[TRAIL_CELLS // 2 :]
    nodes[0] = first_choice_node + choice
    for row in range(size):
        other = ends[context_tree[row, NODE]]
        if other == NONE:
            continue
        middle = context_tree[row, DEPTH] + 1
        step = row
        for position in range(middle, 0, -1):
            nodes[position] = context_tree[step, NODE]
            arcs[position] = context_tree[step, ARC]
            step = context_tree[step, PARENT]
        by_option = nodes[middle] >= first_choice_node and arcs[middle] >> 1 >= first_option_edge
        # Find once, for all meetings, where the context's half may first have an excluded edge.
        first_excluding = middle + 1
        for later in range(middle, 1, -1):
            for earlier in range(later):
                if _may_exclude(pairs, parallel, nodes, arcs, earlier, later):
                    first_excluding = later
        while other != NONE and _may_meet(context_tree, row, option_tree, other, node_levels, last_level):
            step = other
            other = option_tree[other, NEXT]
            last = middle + option_tree[step, DEPTH]
            option = adjacency.option_starts[choice] + option_tree[step, ROOT]
            legal = last <= length + 1 and not (
                by_option and option_tree[step, ARC] >> 1 >= first_option_edge
            )
            if len(joins) and not joins[context_tree[row, STATE], option_tree[step, STATE]]:
                continue
            for position in range(middle + 1, last + 1 if legal else 0):
                arcs[position] = option_tree[step, ARC] ^ 1
                step = option_tree[step, PARENT]
                nodes[position] = option_tree[step, NODE]
                for earlier in range(middle):
                    legal &= nodes[earlier] != nodes[position]
            if not legal:
                continue
            if used > capacity:
                return -1
            start = used
            used = used + HEADER + last - 1
            for position in range(2, last + 1):
                records[start + position] = arcs[position]
            for later in range(first_excluding, last):
                for earlier in range(later):
                    if not _may_exclude(pairs, parallel, nodes, arcs, earlier, later):
                        continue
                    place = lower_bound(
                        neighbours, starts[nodes[later]], starts[nodes[later] + 1], nodes[earlier]
                    )
                    while place < starts[nodes[later] + 1] and neighbours[place] == nodes[earlier]:
                        edge = all_arcs[place] >> 1
                        place = place + 1
                        if edge == arcs[later] >> 1 or edge == arcs[later + 1] >> 1:
                            continue
                        if used > capacity:
                            return -1
                        # An option edge of a later choice is ruled out before the path gets there.
                        at_option = nodes[later] >= first_choice_node
                        records[used] = (earlier if at_option else later) - 1
                        records[used + 1] = edge
                        used += 2
            records[start] = option
            records[start + 1] = (used - start - HEADER - last + 1) // 2 << STEP_BITS | last - 1
    return used


@inlined
def _may_meet(
    context_tree: Int32s, row: int, option_tree: Int32s, other: int, node_levels: Int32s, last_level: Int
) -> bool:
    """Whether two half-paths are strong enough to join. The list is sorted, so a false ends it."""
    if option_tree[other, DEPTH] == 0:
        return bool(context_tree[row, LEVEL] <= last_level)
    level = context_tree[row, LEVEL] + node_levels[context_tree[row, NODE]] + option_tree[other, LEVEL]
    return bool(context_tree[row, EXPANDED] == 0 and level <= last_level)


@inlined
def _may_exclude(
    pairs: NDArray[np.uint8], parallel: Bools, nodes: Ints, arcs: Ints, earlier: int, later: int
) -> bool:
    """False only if no edge off the path joins the two positions. It is a quick filter, not a proof."""
    if earlier == later - 1:
        return bool(parallel[arcs[later] >> 1])
    bit = pair_bit(nodes[earlier], nodes[later], len(pairs))
    return bool(pairs[bit >> 3] >> (bit & 7) & 1)
