"""One side of the bidirectional search: a tree of half-paths from a context, or from its options.

A tree is an array with a row for each half-path, which extends its parent row by one arc. `codes` and `moves`
are the automaton of a `PathFilter`: a half-path that it rejects is never added.
"""

from typing import NamedTuple

from reldc_neo4j.compute.arrays import Int32s
from reldc_neo4j.compute.kernels import Int, inlined, subroutine
from reldc_neo4j.paths.network import ArcIndex
from reldc_neo4j.paths.path_filter import DEAD

NODE, ARC, PARENT, DEPTH, LEVEL, EXPANDED, NEXT, ROOT, STATE = range(9)
COLUMNS = 9
NONE = -1
# A half-path's level is -log2 of its strength, rounded to quarters. A budget keeps or drops a whole level,
# so that row order never decides between two equally strong paths.
LEVELS_PER_HALVING = 4
LAST_LEVEL = 255


class Levels(NamedTuple):
    """The cost, in levels, of leaving each node and of taking each edge."""

    nodes: Int32s
    edges: Int32s


@subroutine
def start_tree(tree: Int32s, heads: Int32s, first_edge: int, count: Int, state: Int) -> int:
    """Starts a tree at the far ends of a choice's context edge, or of its option edges."""
    for root in range(count):
        arc = 2 * (first_edge + root)
        _set_row(tree, root, heads[arc], arc, NONE, 0, root, state)
    return int(count)


@subroutine
def grow_depth_first(
    tree: Int32s, size: int, adjacency: ArcIndex, codes: Int32s, moves: Int32s, depth: int, absent: Int
) -> int:
    """Adds every half-path up to `depth` that avoids the node `absent`. Returns the new size."""
    for root in range(size if depth > 0 else 0):
        tree[root, NEXT] = root - 1
    top = size - 1 if depth > 0 else NONE
    while top != NONE:
        row = top
        top = tree[top, NEXT]
        first = size
        size = _expand(tree, size, row, adjacency, codes, moves, absent)
        if tree[row, DEPTH] + 1 < depth:
            for child in range(first, size):
                tree[child, NEXT] = top
                top = child
    return size


@subroutine
def grow_best_first(
    tree: Int32s,
    size: int,
    adjacency: ArcIndex,
    codes: Int32s,
    moves: Int32s,
    depth: int,
    absent: Int,
    levels: Levels,
    half_paths: int,
    expansions: int,
    queues: Int32s,
) -> tuple[int, int]:
    """Adds the strongest half-paths within the two budgets.

    Returns the new size, and the depth of the shortest half-path that is left unexpanded.
    """
    for level in range(LAST_LEVEL + 1):
        queues[level] = NONE
    limit = size + half_paths
    queued = 0
    level = 0
    while level <= LAST_LEVEL:
        for row in range(queued, size):
            if tree[row, DEPTH] < depth:
                due = _capped(tree[row, LEVEL] + levels.nodes[tree[row, NODE]])
                tree[row, NEXT] = queues[due]
                queues[due] = row
        queued = size
        row = queues[level]
        needed = 0
        if row == NONE:
            level += 1
            continue
        while row != NONE:
            first, end = _next_arcs(tree, row, adjacency)
            needed = needed + end - first
            expansions = expansions - 1
            row = tree[row, NEXT]
        if size + needed > limit or expansions < 0:
            break
        row = queues[level]
        queues[level] = NONE
        while row != NONE:
            first = size
            size = _expand(tree, size, row, adjacency, codes, moves, absent)
            for child in range(first, size):
                tree[child, LEVEL] = _capped(level + levels.edges[tree[child, ARC] >> 1])
            row = tree[row, NEXT]
    for row in range(size):
        if not tree[row, EXPANDED] and tree[row, DEPTH] < depth:
            depth = tree[row, DEPTH]
    return size, depth


@inlined
def _capped(level: int) -> int:
    return level if level < LAST_LEVEL else LAST_LEVEL


@inlined
def _set_row(
    tree: Int32s, row: Int, node: int, arc: int, parent: Int, depth: int, root: int, state: Int
) -> None:
    tree[row, NODE] = node
    tree[row, ARC] = arc
    tree[row, PARENT] = parent
    tree[row, DEPTH] = depth
    tree[row, LEVEL] = 0
    tree[row, EXPANDED] = 0
    tree[row, ROOT] = root
    tree[row, STATE] = state


@inlined
def _next_arcs(tree: Int32s, row: Int, adjacency: ArcIndex) -> tuple[int, int]:
    """The range of arcs that may extend a half-path. (-1, 0) stands for the context edge alone."""
    node = tree[row, NODE]
    if node >= adjacency.first_choice_node and tree[row, ARC] >> 1 >= adjacency.first_option_edge:
        return -1, 0
    return adjacency.starts[node], adjacency.starts[node + 1]


@inlined
def _expand(
    tree: Int32s, size: int, row: Int, adjacency: ArcIndex, codes: Int32s, moves: Int32s, absent: Int
) -> int:
    tree[row, EXPANDED] = 1
    depth = tree[row, DEPTH] + 1
    root = tree[row, ROOT]
    first, end = _next_arcs(tree, row, adjacency)
    for place in range(first, end):
        if place < 0:
            arc = 2 * (adjacency.first_context_edge + tree[row, NODE] - adjacency.first_choice_node)
            node = adjacency.heads[arc]
        else:
            arc = adjacency.arcs[place]
            node = adjacency.neighbours[place]
        state = moves[tree[row, STATE], codes[arc]] if len(codes) else 0
        earlier = tree[row, PARENT]
        while earlier != NONE and tree[earlier, NODE] != node:
            earlier = tree[earlier, PARENT]
        if earlier == NONE and node != absent and state != DEAD:
            _set_row(tree, size, node, arc, row, depth, root, state)
            size += 1
    return size
