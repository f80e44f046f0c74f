"""Paths as records in a flat array, which every model reads and later iterations reuse.

A record is: the option, the number of steps, the number of bars; the arc of each step; and for each
bar a position on the path and an edge that cannot be followed from there. The edges by which the
path enters and leaves a node are barred too, and are not listed. The first two counts share a cell.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from reldc_neo4j.arrays import Int32s
from reldc_neo4j.compiled import inlined

HEADER = 2
STEP_BITS = 5


@inlined
def record_layout(records: Int32s, start: int) -> tuple[int, int, int]:
    """Where a record's arcs start, where its bars start, and where the next record starts."""
    counts = records[start + 1]
    first_bar = start + HEADER + (counts & ((1 << STEP_BITS) - 1))
    return start + HEADER, first_bar, first_bar + 2 * (counts >> STEP_BITS)


@dataclass(frozen=True)
class Path:
    option: int  # counted over the network's option edges
    arcs: list[int]


def decode(records: Int32s) -> Iterator[Path]:
    start = 0
    while start < len(records):
        first_arc, first_bar, end = record_layout(records, start)
        yield Path(int(records[start]), records[first_arc:first_bar].tolist())
        start = end
