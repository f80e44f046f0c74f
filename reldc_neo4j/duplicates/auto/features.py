"""The form in which every piece of evidence reaches the network."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints

# Pieces of one family have the same features, and share an encoder.
Family = Literal["property", "embedding", "record", "standing out", "neighbours", "namesakes", "labels"]


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one property, one type of relationship or the whole record says about some pairs of clusters."""

    name: str
    family: Family
    rows: Ints  # the pairs in which both clusters have something to compare
    agreement: Float32s  # from 0 to 1, for each of those
    features: Float32s  # [row, feature], each of about the size 1
    levels: Ints | None = None  # of the rates, where they do not follow from the agreement
    # Where most members clash: how common the described values are in them, against the commonest.
    usualness: Floats | float = 1.0


def feature_table(count: int, *columns: ArrayLike) -> Float32s:
    """A column may be one number for all rows."""
    table = np.empty((len(columns), count), np.float32)
    for row, column in zip(table, columns, strict=True):
        row[:] = column
    return table.T


def low_and_high(one: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A measure of each side, in a form that does not depend on which side is first."""
    return np.minimum(one, other), np.maximum(one, other)


def log_count(counts: ArrayLike, most: int = 1000) -> np.ndarray:
    """Capped, so that a graph far larger than those of the training gives no unseen input."""
    return np.asarray(np.log1p(np.minimum(counts, most), dtype=np.float32) / 3)
