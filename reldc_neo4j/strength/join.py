"""Joins half-paths from a context and from its options into records of whole paths.

Every path has exactly one split: at the first of its prefixes that the context's tree did not expand.
"""

import numpy as np
from numpy.typing import NDArray

from reldc_neo4j.arrays import Bools, Int32s, Ints
from reldc_neo4j.compiled import Int, inlined
from reldc_neo4j.strength.compiling import piece
from reldc_neo4j.strength.half_paths import (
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
from reldc_neo4j.strength.network import Adjacency, pair_bit
from reldc_neo4j.strength.records import HEADER, STEP_BITS
from reldc_neo4j.strength.settings import MAX_LENGTH

ANY_LEVEL = 4 * LAST_LEVEL
TRAIL_CELLS = 2 * (MAX_LENGTH + 2)
# This many meetings that the sieve rejects cost one path of a budget, so that they too are bounded.
_REJECTED_PER_PATH = 16


@piece
def index_ends(behind: Int32s, size: Int, ends: Int32s) -> None:
    """Chains the half-paths that end at each node from `ends[node]`, an option itself first."""
    for row in range(size - 1, -1, -1):
        behind[row, NEXT], ends[behind[row, NODE]] = ends[behind[row, NODE]], row


@piece
def index_ends_by_level(behind: Int32s, size: Int, ends: Int32s, queues: Int32s) -> None:
    """As `index_ends`, with the strongest first."""
    for level in range(LAST_LEVEL + 1):
        queues[level] = NONE
    for row in range(size):
        behind[row, NEXT], queues[behind[row, LEVEL]] = queues[behind[row, LEVEL]], row
    for level in range(LAST_LEVEL, -1, -1):
        row = queues[level]
        while row != NONE:
            later = behind[row, NEXT]
            behind[row, NEXT], ends[behind[row, NODE]] = ends[behind[row, NODE]], row
            row = later


@piece
def clear_ends(behind: Int32s, size: Int, ends: Int32s) -> None:
    for row in range(size):
        ends[behind[row, NODE]] = NONE


@piece
def count_meetings(
    ahead: Int32s,
    size: Int,
    behind: Int32s,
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
        other = ends[ahead[row, NODE]]
        while other != NONE and _may_meet(ahead, row, behind, other, node_levels, last_level):
            if ahead[row, DEPTH] + behind[other, DEPTH] <= length:
                passes = not len(joins) or joins[ahead[row, STATE], behind[other, STATE]]
                count += _REJECTED_PER_PATH if passes else 1
            other = behind[other, NEXT]
        if count // _REJECTED_PER_PATH > enough:
            break
    return count // _REJECTED_PER_PATH


@piece
def join(
    ahead: Int32s,
    size: Int,
    behind: Int32s,
    ends: Int32s,
    adjacency: Adjacency,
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
    first_choice_node, first_option_edge = adjacency.first_choice_node, adjacency.first_option_edge
    starts, neighbours, pairs, parallel = (
        adjacency.starts,
        adjacency.neighbours,
        adjacency.pairs,
        adjacency.parallel,
    )
    all_arcs, capacity = adjacency.arcs, len(records) - HEADER - MAX_LENGTH
    # Position 0 is the choice's own node: its edges are barred like those to any earlier node.
    nodes, arcs = trail[: TRAIL_CELLS // 2], trail[TRAIL_CELLS // 2 :]
    nodes[0] = first_choice_node + choice
    for row in range(size):
        other = ends[ahead[row, NODE]]
        if other == NONE:
            continue
        middle, step = ahead[row, DEPTH] + 1, row
        for position in range(middle, 0, -1):
            nodes[position], arcs[position], step = ahead[step, NODE], ahead[step, ARC], ahead[step, PARENT]
        by_option = nodes[middle] >= first_choice_node and arcs[middle] >> 1 >= first_option_edge
        # The first position of the context's half that may have a bar is found once for all its meetings.
        first_barred = middle + 1
        for later in range(middle, 1, -1):
            for earlier in range(later):
                if _may_bar(pairs, parallel, nodes, arcs, earlier, later):
                    first_barred = later
        while other != NONE and _may_meet(ahead, row, behind, other, node_levels, last_level):
            step, other = other, behind[other, NEXT]
            last, option = middle + behind[step, DEPTH], adjacency.option_starts[choice] + behind[step, ROOT]
            legal = last <= length + 1 and not (by_option and behind[step, ARC] >> 1 >= first_option_edge)
            if len(joins) and not joins[ahead[row, STATE], behind[step, STATE]]:
                continue
            for position in range(middle + 1, last + 1 if legal else 0):
                arcs[position], step = behind[step, ARC] ^ 1, behind[step, PARENT]
                nodes[position] = behind[step, NODE]
                for earlier in range(middle):
                    legal &= nodes[earlier] != nodes[position]
            if not legal:
                continue
            if used > capacity:
                return -1
            start, used = used, used + HEADER + last - 1
            for position in range(2, last + 1):
                records[start + position] = arcs[position]
            for later in range(first_barred, last):
                for earlier in range(later):
                    if not _may_bar(pairs, parallel, nodes, arcs, earlier, later):
                        continue
                    place = _first_arc_to(starts, neighbours, nodes[later], nodes[earlier])
                    while place < starts[nodes[later] + 1] and neighbours[place] == nodes[earlier]:
                        edge, place = all_arcs[place] >> 1, place + 1
                        if edge == arcs[later] >> 1 or edge == arcs[later + 1] >> 1:
                            continue
                        if used > capacity:
                            return -1
                        # An option edge of a later choice is ruled out before the path gets there.
                        at_option = nodes[later] >= first_choice_node
                        records[used], records[used + 1] = (earlier if at_option else later) - 1, edge
                        used += 2
            records[start] = option
            records[start + 1] = (used - start - HEADER - last + 1) // 2 << STEP_BITS | last - 1
    return used


@inlined
def _may_meet(
    ahead: Int32s, row: int, behind: Int32s, other: int, node_levels: Int32s, last_level: Int
) -> bool:
    """Once false, it stays false for the rest of a node's chain."""
    if behind[other, DEPTH] == 0:
        return bool(ahead[row, LEVEL] <= last_level)
    level = ahead[row, LEVEL] + node_levels[ahead[row, NODE]] + behind[other, LEVEL]
    return bool(ahead[row, EXPANDED] == 0 and level <= last_level)


@inlined
def _may_bar(
    pairs: NDArray[np.uint8], parallel: Bools, nodes: Ints, arcs: Ints, earlier: int, later: int
) -> bool:
    """False only if no edge off the path joins the two positions."""
    if earlier == later - 1:
        return bool(parallel[arcs[later] >> 1])
    bit = pair_bit(nodes[earlier], nodes[later], len(pairs))
    return bool(pairs[bit >> 3] >> (bit & 7) & 1)


@inlined
def _first_arc_to(starts: Ints, neighbours: Int32s, node: int, neighbour: int) -> int:
    low, high = starts[node], starts[node + 1]
    while low < high:
        half = (low + high) >> 1
        if neighbours[half] < neighbour:
            low = half + 1
        else:
            high = half
    return int(low)
