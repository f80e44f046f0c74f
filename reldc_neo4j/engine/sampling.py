"""Samples that are drawn by a hash of the contents, never by position.

A new item then displaces at most one other, so the statistics of a graph hardly move when it grows a little.
"""

import numpy as np

from reldc_neo4j.compute.arrays import Ints, scramble


def sample_by_key(keys: Ints, most: int) -> Ints:
    """The ascending positions of the `most` items with the lowest hashes (a bottom-k sample)."""
    if len(keys) <= most:
        return np.arange(len(keys))
    return np.sort(np.argpartition(scramble(keys), most)[:most])


def distinct_keys(keys: Ints) -> Ints:
    """Gives items with equal contents different keys, so that they are not all drawn together."""
    order = np.argsort(keys, kind="stable")
    ascending = keys[order]
    earlier_equals = np.empty(len(keys), np.int64)
    earlier_equals[order] = np.arange(len(keys)) - np.searchsorted(ascending, ascending)
    return scramble(scramble(keys) + earlier_equals)


def pair_keys(keys: Ints, pairs: Ints) -> Ints:
    """A key for each pair of items. It does not depend on which of the two is first."""
    return scramble(keys[pairs[:, 0]]) + scramble(keys[pairs[:, 1]])


def random_partners(keys: Ints, groups: Ints, draw: int) -> Ints:
    """Pairs each item with the next of its group, in a circle whose order is another for each `draw`."""
    order = np.lexsort((scramble(keys + draw), groups))
    ascending = groups[order]
    following = np.arange(1, len(keys) + 1)
    is_last = np.append(ascending[1:] != ascending[:-1], True)[: len(keys)]
    following[is_last] = np.searchsorted(ascending, ascending[is_last])
    return np.column_stack([order, order[following]])
