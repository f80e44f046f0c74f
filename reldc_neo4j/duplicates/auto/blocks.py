"""Pairs inside blocks, in numbers that grow with the members and not with their square."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Ints

_PAIR_BUDGET = 4_000_000


def window_for(members: int) -> int:
    """How many partners each member of a block gets: many where the graph is small."""
    return int(np.clip(_PAIR_BUDGET // max(members, 1), 2, 40))


def run_starts(sorted_keys: Ints) -> Ints:
    """The position at which each key's run begins, for every position."""
    begins = np.flatnonzero(np.diff(sorted_keys, prepend=sorted_keys[:1] - 1))
    return np.repeat(begins, np.diff(begins, append=len(sorted_keys)))


def pairs_within(keys: Ints, members: Ints, window: int, rank: Ints | None = None) -> Ints:
    """Pairs each member with the first members of its block, by rank, and with those just before it."""
    order = np.lexsort((members, keys) if rank is None else (members, rank[members], keys))
    return pairs_in_order(keys[order], members[order], window)


def pairs_in_order(sorted_keys: Ints, members: Ints, window: int) -> Ints:
    """The same, for members that are already in the order of their blocks and ranks."""
    first, positions = run_starts(sorted_keys), np.arange(len(members))
    found = [np.zeros((0, 2), np.int64)]
    for step in range(1, window + 1):
        positions = positions[positions - first[positions] >= step]
        far = positions[positions - first[positions] > window + step - 1]
        found.append(np.column_stack([members[positions - step], members[positions]]))
        found.append(np.column_stack([members[first[far] + step - 1], members[far]]))
    return np.concatenate(found)


def distinct_pairs(pairs: Ints) -> Ints:
    """Each unordered pair of two different members once, ascending."""
    low, high = np.minimum(pairs[:, 0], pairs[:, 1]), np.maximum(pairs[:, 0], pairs[:, 1])
    codes = np.sort((low << 32 | high)[low != high])
    codes = codes[np.diff(codes, prepend=-1) != 0]
    return np.column_stack([codes >> 32, codes & 0xFFFFFFFF])


def incidence(rows: Iterable[Iterable[str]]) -> tuple[sparse.csr_array, list[str]]:
    """Which row has which key, and the keys in the order of the columns."""
    numbers: dict[str, int] = {}
    columns: list[int] = []
    starts = [0]
    for row in rows:
        columns += [numbers.setdefault(key, len(numbers)) for key in sorted(set(row))]
        starts.append(len(columns))
    parts = np.ones(len(columns)), np.array(columns, np.int64), np.array(starts)
    return sparse.csr_array(parts, shape=(len(starts) - 1, len(numbers))), list(numbers)


def membership(groups: Ints, count: int) -> sparse.csr_array:
    """A row for each member, with a 1 in its group's column; an empty row for the group -1."""
    rows = np.flatnonzero(groups >= 0)
    return sparse.csr_array((np.ones(len(rows)), (rows, groups[rows])), shape=(len(groups), count))
