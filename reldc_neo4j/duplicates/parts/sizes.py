"""Estimates the memory that `auto` needs at its peak."""

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.graph import NodeTable

# In bytes.
_NODE = 1200
_CHARACTER = 30
_NUMBER = 60
_RELATIONSHIP = 1000  # it brings a neighbour, and that one's neighbours
# Beyond these, a value and a node are cut short.
_LONGEST = 3000
_MOST_RELATIONSHIPS = 200
# Up to `_SMALL` nodes, each keeps more candidates, which take this many bytes.
_FURTHER_CANDIDATES = 5000
_SMALL = 100_000


def node_bytes(table: NodeTable, degrees: np.ndarray | float) -> Ints:
    sizes = np.full(len(table), _NODE)
    for column in table.columns.values():
        sizes += np.fromiter(map(_value_bytes, column), np.int64, len(table))
    return np.asarray(sizes + _RELATIONSHIP * np.minimum(degrees, _MOST_RELATIONSHIPS), np.int64)


def _value_bytes(value: object) -> int:
    if isinstance(value, list):
        return sum(map(_value_bytes, value))
    return _CHARACTER * min(len(value), _LONGEST) if isinstance(value, str) else _NUMBER * (value is not None)


def peak_bytes(nodes: float, their_bytes: float) -> int:
    return int(their_bytes + _FURTHER_CANDIDATES * min(nodes, _SMALL))


def part_capacity(budget: int, mean_bytes: float) -> int:
    """The sum of `node_bytes` at which a part's peak reaches the budget."""
    return int(
        max(budget * mean_bytes / (mean_bytes + _FURTHER_CANDIDATES), budget - _FURTHER_CANDIDATES * _SMALL)
    )
