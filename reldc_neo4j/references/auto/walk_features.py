"""Features that count the walks from a context to each option, by their first and last step.

A walk counts 1 ("count"), or less for each well-connected node on it ("rarity", "probability"), or less for a
gap in time ("closeness"). No walk uses the reference's own choice or returns to its context.
"""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats, Int32s, Ints
from reldc_neo4j.compute.kernels import kernel, subroutine
from reldc_neo4j.references.auto.walk_graph import WalkGraph

# For each first and last step: (the number of edges, how walks are summed).
MEASURES = (
    (2, "count"),
    (2, "rarity"),
    (3, "count"),
    (3, "rarity"),
    (3, "distinct"),
    (3, "closeness"),
    (4, "rarity"),
    (5, "rarity"),
    (5, "probability"),
    (5, "closeness"),
)
COUNT_2, RARITY_2, COUNT_3, RARITY_3, DISTINCT_3, CLOSE_3, RARITY_4, RARITY_5, PROBABILITY_5, CLOSE_5 = range(
    10
)
_NEGLIGIBLE = 0.01
# What the walks from the context leave at a node, for each first step.
_AT_1, _AT_2, _RARITY_AT_2, _PROBABILITY_AT_2, _RARITY_AT_3, _PROBABILITY_AT_3 = range(6)


class _WalkScratch(NamedTuple):
    places: Int32s  # each reached node's row of `left`; 0 for the others
    reached: Int32s  # the node of each row
    left: Float32s  # [row, first step, amount]: the sums of the walks that arrive from the context
    shared: Float32s  # [row of a context's neighbour, last step]: the walks that arrive from an option


def sum_walks(
    walk_graph: WalkGraph,
    dates: Floats,
    far: bool,
    rows: Ints,
    contexts: Ints,
    starts: Ints,
    options: Ints,
    sums: Float32s,
    direct: Float32s,
) -> None:
    """Fills `sums[option, first, last, measure]` and `direct[option, first]` for the choices `rows`.

    `dates` holds the nodes' main number in units of its typical gap, or NaN. Without `far`, walks of more
    than three edges, which cost most, are left out.
    """
    size = len(walk_graph.rarities)
    _, firsts, lasts, _ = sums.shape
    most_neighbours = int(
        (walk_graph.first.starts[contexts + 1] - walk_graph.first.starts[contexts]).max(initial=0)
    )
    scratch = _WalkScratch(
        np.zeros(size, np.int32),
        np.empty(size + 1, np.int32),
        np.zeros((size + 1, firsts, 6), np.float32),
        np.zeros((most_neighbours + 1, lasts), np.float32),
    )
    _sum_walks(walk_graph, dates, far, rows, contexts, starts, options, scratch, sums, direct)


@kernel
def _sum_walks(
    walk_graph: WalkGraph,
    dates: Floats,
    far: bool,
    rows: Ints,
    contexts: Ints,
    starts: Ints,
    options: Ints,
    scratch: _WalkScratch,
    sums: Float32s,
    direct: Float32s,
) -> None:
    places, reached, left, shared = scratch
    for number in range(len(rows)):
        near, count = _spread(walk_graph, far, rows[number], contexts[number], places, reached, left)
        first = starts[number]
        end = starts[number + 1]
        _gather(
            walk_graph,
            dates,
            far,
            contexts[number],
            options[first:end],
            places,
            near,
            left,
            shared,
            sums[first:end],
            direct[first:end],
        )
        for place in range(1, count):
            places[reached[place]] = 0
        left[:count] = 0


@subroutine
def _spread(
    walk_graph: WalkGraph,
    far: bool,
    choice: int,
    context: int,
    places: Int32s,
    reached: Int32s,
    left: Float32s,
) -> tuple[int, int]:
    """Walks up to three edges from the context, and sums the walks that arrive at each node in `left`.

    Returns where the rows of the context's neighbours end, and where all rows end.
    """
    starts, neighbours, weights, slots, choices = walk_graph.first
    rarities = walk_graph.rarities
    count = 1
    for edge in range(starts[context], starts[context + 1]):
        node = neighbours[edge]
        if choices[edge] != choice:
            if not places[node]:
                places[node] = count
                reached[count] = node
                count = count + 1
            left[places[node], slots[edge], _AT_1] += weights[edge]
    near = count
    starts, neighbours, weights, slots, choices = walk_graph.onward
    for depth in range(1 + far):
        for place in range(1, count):
            node = reached[place]
            for first in range(left.shape[1]):
                amount = left[place, first, _AT_1 + depth]
                if amount < _NEGLIGIBLE * depth or amount == 0:
                    continue
                by_rarity = rarities[node] * (left[place, first, _RARITY_AT_2] if depth else amount)
                by_chance = rarities[node] ** 2 * (left[place, first, _PROBABILITY_AT_2] if depth else amount)
                for edge in range(starts[node], starts[node + 1]):
                    other = neighbours[edge]
                    weight = weights[edge]
                    if other == context:
                        continue
                    if not places[other]:
                        places[other] = count
                        reached[count] = other
                        count = count + 1
                    there = places[other]
                    if not depth:
                        left[there, first, _AT_2] += amount * weight
                    left[there, first, _RARITY_AT_2 + 2 * depth] += by_rarity * weight
                    left[there, first, _PROBABILITY_AT_2 + 2 * depth] += by_chance * weight
    return near, count


@subroutine
def _gather(
    walk_graph: WalkGraph,
    dates: Floats,
    far: bool,
    context: int,
    options: Ints,
    places: Int32s,
    near: int,
    left: Float32s,
    shared: Float32s,
    sums: Float32s,
    direct: Float32s,
) -> None:
    """Walks up to two edges from each option, and joins them with the walks from the context."""
    starts, neighbours, weights, slots, _ = walk_graph.onward
    rarities = walk_graph.rarities
    firsts = sums.shape[1]
    lasts = sums.shape[2]
    for slot in range(len(options)):
        option = options[slot]
        sharing = False
        for first in range(firsts):
            direct[slot, first] = left[places[option], first, _AT_1]
        for edge in range(starts[option], starts[option + 1]):
            node = neighbours[edge]
            weight = weights[edge]
            last = slots[edge]
            if node == context:
                continue
            gap = abs(dates[node] - dates[context])
            close = weight * np.float32(np.exp(-gap) if gap == gap else 0.0)
            rarity = rarities[node]
            there = places[node]
            for first in range(firsts if there else 0):
                sums[slot, first, last, COUNT_2] += weight * left[there, first, _AT_1]
                sums[slot, first, last, RARITY_2] += weight * rarity * left[there, first, _AT_1]
                sums[slot, first, last, COUNT_3] += weight * left[there, first, _AT_2]
                sums[slot, first, last, RARITY_3] += weight * rarity * left[there, first, _RARITY_AT_2]
                sums[slot, first, last, CLOSE_3] += close * left[there, first, _RARITY_AT_2]
            for onward in range(starts[node], starts[node + 1] if far or there else 0):
                other = neighbours[onward]
                there = places[other]
                if not there or other == option:
                    continue
                if there < near:
                    shared[there, last] += weight * weights[onward]
                    sharing = True
                both = rarity * rarities[other]
                step = weights[onward] * both
                for first in range(firsts if far else 0):
                    at_2 = left[there, first, _RARITY_AT_2]
                    at_3 = left[there, first, _RARITY_AT_3]
                    if at_2 or at_3:
                        sums[slot, first, last, RARITY_4] += weight * step * at_2
                        sums[slot, first, last, RARITY_5] += weight * step * at_3
                        sums[slot, first, last, CLOSE_5] += close * step * at_3
                        sums[slot, first, last, PROBABILITY_5] += (
                            weight * step * both * left[there, first, _PROBABILITY_AT_3]
                        )
        for there in range(1, near if sharing else 0):
            for last in range(lasts):
                for first in range(firsts if shared[there, last] else 0):
                    sums[slot, first, last, DISTINCT_3] += (
                        min(shared[there, last], 1) * left[there, first, _AT_1]
                    )
                shared[there, last] = 0
