"""Paths by type: the evidence that PTM, HM1 and HM2 learn from, and their strengths (equations 2 to 4).

A path counts with the probability that it exists, so one through an open choice counts for a part.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Int32s, Ints, rows_of
from reldc_neo4j.compute.kernels import kernel
from reldc_neo4j.paths.network import Network
from reldc_neo4j.paths.path_filter import PathFilter
from reldc_neo4j.paths.path_store import PathStore
from reldc_neo4j.paths.records import HEADER, arcs_of, record_layout
from reldc_neo4j.paths.step_types import FIRST_CODE, StepType, StepTypes
from reldc_neo4j.paths.wm import Measure, path_probability
from reldc_neo4j.progress import SILENT, Progress

PathType = tuple[str, tuple[StepType, ...]]  # the kind of reference, and the steps
_MIX = 0x1E3779B97F4A7C15


@dataclass(frozen=True, eq=False)
class TypeCounts:
    """An entry for each open option and each type of path that reaches it."""

    types: list[PathType]  # sorted
    options: Ints
    columns: Ints  # the place in `types`
    counts: Floats  # the c of equation 4
    probabilities: Floats  # its v


def typed_measure(
    path_filter: PathFilter,
    by_count: Floats,
    by_probability: Floats,
    network: Network,
    option_weights: Floats,
) -> Measure:
    """The two factors are given for the state of the path filter in which a path ends."""
    weights = network.edge_weights(option_weights)
    adjacency = network.adjacency
    starts = path_filter.starts[path_filter.references[rows_of(adjacency.option_starts)]]
    walk = (adjacency.heads, adjacency.first_choice_node, weights, network.degrees(weights))
    return partial(
        _add_strengths, *walk, path_filter.codes, path_filter.moves, starts, by_count, by_probability
    )


def count_types(
    paths: PathStore, steps: StepTypes, option_weights: Floats, progress: Progress = SILENT
) -> TypeCounts:
    network = paths.network
    adjacency = paths.network.adjacency
    weights = network.edge_weights(option_weights)
    walk = (adjacency.heads, adjacency.first_choice_node, weights, network.degrees(weights))
    references = steps.open_references[rows_of(adjacency.option_starts)]
    named: dict[int, PathType] = {}
    parts = [(np.zeros((0, 3), np.int64), np.zeros((0, 2)))]

    def read(records: Int32s) -> None:
        most = len(records) // (HEADER + 1)
        keys = np.empty((most, 3), np.int64)
        sums = np.empty((most, 2))
        slots = np.full(2 << most.bit_length(), -1, np.int32)
        size = _tally(*walk, steps.codes, references, records, slots, keys, sums)
        for option, digest, start in keys[np.unique(keys[:size, 1], return_index=True)[1]].tolist():
            if digest not in named:
                named[digest] = (steps.references[references[option]], steps.of_path(arcs_of(records, start)))
        parts.append((keys[:size].copy(), sums[:size].copy()))

    with progress.step("Counting paths by type", paths.work) as advance:
        paths.visit(read, advance)
    keys, sums = (np.concatenate(column) for column in zip(*parts, strict=True))
    digests, places = np.unique(keys[:, 1], return_inverse=True)
    types = sorted(named.values())
    return TypeCounts(
        types, keys[:, 0], places_in(types, map(named.__getitem__, digests.tolist()))[places], *sums.T
    )


def places_in(known: list[PathType], types: Iterable[PathType]) -> Ints:
    places = {path_type: place for place, path_type in enumerate(known)}
    return np.array([places[path_type] for path_type in types], np.int64)


@kernel
def _add_strengths(
    heads: Int32s,
    first_choice_node: int,
    weights: Floats,
    degrees: Floats,
    codes: Int32s,
    moves: Int32s,
    starts: Ints,
    by_count: Floats,
    by_probability: Floats,
    records: Int32s,
    strengths: Floats,
) -> None:
    start = 0
    while start < len(records):
        first_arc, first_exclusion, end = record_layout(records, start)
        state = starts[records[start]]
        exists = 1.0
        for place in range(first_arc, first_exclusion):
            state = moves[state, codes[records[place]]]
            exists = exists * weights[records[place] >> 1]
        follows = path_probability(heads, first_choice_node, weights, degrees, records, start)
        strengths[records[start]] += by_count[state] * exists + by_probability[state] * follows
        start = end


@kernel
def _tally(
    heads: Int32s,
    first_choice_node: int,
    weights: Floats,
    degrees: Floats,
    codes: Int32s,
    references: Ints,
    records: Int32s,
    slots: Int32s,
    keys: Ints,
    sums: Floats,
) -> int:
    """Gives each option and type a row: in `keys` the two and a record, in `sums` c and v.

    A type is known by a 64-bit digest. `slots` is the hash table of the rows.
    """
    start = 0
    size = 0
    while start < len(records):
        first_arc, first_exclusion, end = record_layout(records, start)
        option = records[start]
        exists = 1.0
        digest = (references[option] + 1) * _MIX
        for place in range(first_arc, first_exclusion):
            exists *= weights[records[place] >> 1]
            if codes[records[place]] >= FIRST_CODE:
                digest = ((digest ^ (digest >> 29)) + codes[records[place]]) * _MIX
        slot = (((digest + option) * _MIX) >> 32) & (len(slots) - 1)
        while slots[slot] >= 0 and (keys[slots[slot], 0] != option or keys[slots[slot], 1] != digest):
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot] < 0:
            keys[size, 0] = option
            keys[size, 1] = digest
            keys[size, 2] = start
            sums[size, 0] = 0
            sums[size, 1] = 0
            slots[slot] = size
            size += 1
        sums[slots[slot], 0] += exists
        sums[slots[slot], 1] += path_probability(heads, first_choice_node, weights, degrees, records, start)
        start = end
    return size
