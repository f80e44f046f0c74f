"""What is known of each cluster: its commonest values, and a hash table of its items."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from reldc_neo4j.compute.arrays import Floats, Ints, starts_of
from reldc_neo4j.compute.kernels import inlined, kernel, subroutine
from reldc_neo4j.duplicates.auto.blocks import membership

KEPT_VALUES = 6
FREE = -1


class Profiles(NamedTuple):
    """Indexed by a cluster's root. Its table is `capacity` slots from `first`, in `items` and `weights`."""

    sizes: Ints
    values: NDArray[np.int32]  # by root, field and rank
    counts: NDArray[np.float32]
    presence: NDArray[np.float32]  # by root and channel: the members that have any item in it
    novelty: Floats  # the members, with copies of one mention counted once
    first: Ints
    capacity: Ints
    filled: Ints
    items: NDArray[np.int32]
    weights: NDArray[np.float32]
    used: Ints  # one number: the slots handed out so far


def build_profiles(
    labels: Ints, values: Ints, items: sparse.csr_array, presence: Floats, novelty: Floats
) -> Profiles:
    """`labels` are the roots of the places; the others have a row for each place."""
    count, fields = values.shape
    members = membership(labels, count).T.tocsr()
    summed = members @ items
    filled = np.diff(summed.indptr).astype(np.int64)
    capacity = np.where(filled > 0, 2 ** np.ceil(np.log2(1.5 * filled + 1)), 0).astype(np.int64)
    first = starts_of(capacity)
    room = 3 * int(first[-1])
    profiles = Profiles(
        np.bincount(labels, minlength=count),
        np.full((count, fields, KEPT_VALUES), FREE, np.int32),
        np.zeros((count, fields, KEPT_VALUES), np.float32),
        (members @ presence).astype(np.float32),
        members @ novelty,
        first[:-1],
        capacity,
        np.zeros(count, np.int64),
        np.empty(room, np.int32),
        np.empty(room, np.float32),
        first[-1:],
    )
    profiles.items[: first[-1]] = FREE
    _fill_items(profiles, summed.indptr.astype(np.int64), summed.indices.astype(np.int64), summed.data)
    for field in range(fields):
        known = values[:, field] >= 0
        codes, counts = np.unique(labels[known] << 32 | values[known, field], return_counts=True)
        _fill_values(profiles, field, codes, counts)
    return profiles


@kernel
def _fill_items(profiles: Profiles, starts: Ints, items: Ints, weights: Floats) -> None:
    for root in range(len(starts) - 1):
        for at in range(starts[root], starts[root + 1]):
            _add_item(profiles, root, items[at], weights[at])


@kernel
def _fill_values(profiles: Profiles, field: int, codes: Ints, counts: Ints) -> None:
    for at in range(len(codes)):
        _add_value(profiles, codes[at] >> 32, field, codes[at] & 0xFFFFFFFF, counts[at])


@inlined
def find_slot(items: NDArray[np.int32], first: int, capacity: int, item: int) -> int:
    """The slot that holds the item, or the free one where it belongs."""
    offset = (item * 2654435761 >> 8) & (capacity - 1)
    while items[first + offset] != FREE and items[first + offset] != item:
        offset = (offset + 1) & (capacity - 1)
    return first + offset


@inlined
def _add_item(profiles: Profiles, root: int, item: int, weight: float) -> None:
    slot = find_slot(profiles.items, profiles.first[root], profiles.capacity[root], item)
    if profiles.items[slot] == FREE:
        profiles.items[slot], profiles.weights[slot] = item, 0
        profiles.filled[root] += 1
    profiles.weights[slot] += weight


@inlined
def _add_value(profiles: Profiles, root: int, field: int, value: int, count: float) -> None:
    rarest = 0
    for rank in range(KEPT_VALUES):
        if profiles.values[root, field, rank] == value:
            profiles.counts[root, field, rank] += count
            return
        if profiles.counts[root, field, rank] < profiles.counts[root, field, rarest]:
            rarest = rank
    if count > profiles.counts[root, field, rarest]:
        profiles.values[root, field, rarest], profiles.counts[root, field, rarest] = value, count


@subroutine
def _copy_items(profiles: Profiles, root: int, first: int, capacity: int) -> None:
    for slot in range(first, first + capacity):
        if profiles.items[slot] != FREE:
            _add_item(profiles, root, profiles.items[slot], profiles.weights[slot])


@subroutine
def absorb(profiles: Profiles, root: int, other: int) -> bool:
    """Adds the other cluster to the root's. False, with nothing changed, if the slots have run out."""
    first, capacity = profiles.first[root], profiles.capacity[root]
    needed = 1.25 * (profiles.filled[root] + profiles.filled[other])
    if needed > capacity:
        grown = max(capacity, 2)
        while grown < needed:
            grown *= 2
        start = profiles.used[0]
        if start + grown > len(profiles.items):
            return False
        profiles.items[start : start + grown] = FREE
        profiles.first[root], profiles.capacity[root], profiles.filled[root] = start, grown, 0
        profiles.used[0] += grown
        _copy_items(profiles, root, first, capacity)
    _copy_items(profiles, root, profiles.first[other], profiles.capacity[other])
    for field in range(profiles.values.shape[1]):
        for rank in range(KEPT_VALUES):
            if profiles.values[other, field, rank] != FREE:
                value, count = profiles.values[other, field, rank], profiles.counts[other, field, rank]
                _add_value(profiles, root, field, value, count)
    for channel in range(profiles.presence.shape[1]):
        profiles.presence[root, channel] += profiles.presence[other, channel]
    profiles.novelty[root] += profiles.novelty[other]
    profiles.sizes[root] += profiles.sizes[other]
    return True
