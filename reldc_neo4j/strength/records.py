"""Paths as records in a flat array, which every model reads and later iterations reuse.

A record is: the option, the number of steps, the number of bars; the arc of each step; and for each
bar a position on the path and an edge that cannot be followed from there. The edges by which the
path enters and leaves a node are barred too, and are not listed. The first two counts share a cell.
"""

from reldc_neo4j.arrays import Bools, Int32s
from reldc_neo4j.compiled import inlined
from reldc_neo4j.strength.compiling import entry

HEADER = 2
STEP_BITS = 5


@inlined
def record_layout(records: Int32s, start: int) -> tuple[int, int, int]:
    """Where a record's arcs start, where its bars start, and where the next record starts."""
    counts = records[start + 1]
    first_bar = start + HEADER + (counts & ((1 << STEP_BITS) - 1))
    return start + HEADER, first_bar, first_bar + 2 * (counts >> STEP_BITS)


@entry
def keep_options(records: Int32s, options: Bools, first_option_edge: int) -> int:
    """Moves the paths that touch only the given options to the front, and returns where they end."""
    start, used = 0, 0
    while start < len(records):
        first_arc, first_bar, end = record_layout(records, start)
        wanted = options[records[start]]
        for place in range(first_arc, first_bar):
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
