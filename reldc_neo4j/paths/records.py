"""Paths as records in one flat array, which every model reads and later iterations reuse.

A record holds: the option; the numbers of steps and of exclusions, in one cell; the arc of each step; and for
each exclusion a position on the path and an edge. An excluded edge leads back to the path, so it does not
count among the ways to leave that position. The path's own edges are excluded too, and are not listed.
"""

from reldc_neo4j.compute.arrays import Bools, Int32s
from reldc_neo4j.compute.kernels import inlined, kernel

HEADER = 2
STEP_BITS = 5


@inlined
def record_layout(records: Int32s, start: int) -> tuple[int, int, int]:
    """Where a record's arcs start, where its exclusions start, and where the next record starts."""
    counts = records[start + 1]
    first_exclusion = start + HEADER + (counts & ((1 << STEP_BITS) - 1))
    return start + HEADER, first_exclusion, first_exclusion + 2 * (counts >> STEP_BITS)


@kernel
def keep_options(records: Int32s, options: Bools, first_option_edge: int) -> int:
    """Moves the paths that touch only the given options to the front, and returns where they end."""
    start = 0
    used = 0
    while start < len(records):
        first_arc, first_exclusion, end = record_layout(records, start)
        wanted = options[records[start]]
        for place in range(first_arc, first_exclusion):
            option = (records[place] >> 1) - first_option_edge
            wanted &= option < 0 or options[option]
        for place in range(start, end if wanted else 0):
            records[used] = records[place]
            used += 1
        start = end
    return used


def arcs_of(records: Int32s, start: int) -> list[int]:
    steps = int(records[start + 1]) & ((1 << STEP_BITS) - 1)
    return [int(arc) for arc in records[start + HEADER : start + HEADER + steps]]
