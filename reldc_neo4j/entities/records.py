"""Records: the user's nodes as they came in, whether or not a merge has absorbed them since."""

from array import array
from collections.abc import Iterable
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Ints, scramble
from reldc_neo4j.compute.keys import KeyIndex


class Record(NamedTuple):
    label: str
    key: str  # an element id where it has none
    node: str  # the element id of the node that it is, or was merged into
    is_merged: bool = False  # it is a member of a merge, perhaps the surviving one
    is_absorbed: bool = False


def digest_of(label: str, key: str) -> int:
    text = f"{label}\0{key}".encode(errors="backslashreplace")
    return int.from_bytes(blake2b(text, digest_size=8).digest(), signed=True)


class RecordTable:
    """Only numbers, so that millions of records fit. The rows are in the order in which they were given."""

    def __init__(self, records: Iterable[Record]) -> None:
        digests = array("q")
        nodes = array("q")
        merged = array("b")
        for record in records:
            digests.append(digest_of(record.label, record.key))
            nodes.append(hash(record.node))
            merged.append(record.is_merged)
        self.digests = _told_apart(np.array(digests, np.int64))
        self.is_merged = np.array(merged, np.bool_)
        self._nodes = np.array(nodes, np.int64)
        # Stable, so that a node is found at its first record.
        order = np.argsort(self._nodes, kind="stable")
        self._by_node = KeyIndex(self._nodes[order], order)

    def __len__(self) -> int:
        return len(self.digests)

    def rows_of(self, nodes: Iterable[str]) -> Ints:
        """The first record of each of the nodes, or -1."""
        return self._by_node.find(np.fromiter(map(hash, nodes), np.int64))

    def merged_pairs(self) -> Ints:
        """Each merged record with the first record of its node."""
        rows = np.flatnonzero(self.is_merged)
        return np.column_stack([rows, self._by_node.find(self._nodes[rows])])


def _told_apart(digests: Ints) -> Ints:
    """Of records with one label and key, the first keeps the digest."""
    order = np.argsort(digests, kind="stable")
    occurrences = np.empty_like(order)
    occurrences[order] = np.arange(len(order)) - np.searchsorted(digests[order], digests[order])
    return np.where(occurrences == 0, digests, scramble(digests + occurrences))
