"""The form in which every piece of evidence reaches the network."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Ints

_PLAINLY_UNEQUAL = 0.2  # below full agreement
_TELLING = 3.0  # nats. What one cluster in twenty has can speak for a pair in full.


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one property, one type of relationship or the whole record says about some pairs of clusters."""

    name: str
    family: str  # of its features. Pieces of one family share an encoder.
    rows: Ints  # the pairs in which both clusters have something to compare
    agreement: Float32s  # from 0 to 1, for each of those
    features: Float32s  # [row, feature], each of about the size 1
    # [row, side], from 0 to 1: how far it may speak for the pair, and how far against it. The network only
    # learns how loudly, so an equal value never speaks against, and a clash never for.
    say: Float32s
    levels: Ints | None = None  # of the rates, where they do not follow from the agreement


def say_of(support: np.ndarray, doubt: np.ndarray | float) -> Float32s:
    say = np.empty((len(support), 2), np.float32)
    say[:, 0] = support
    say[:, 1] = doubt
    return say.clip(0, 1, out=say)


def doubt_by(agreement: np.ndarray) -> np.ndarray:
    return np.asarray((1 - agreement) / _PLAINLY_UNEQUAL)


def support_by(rarity: np.ndarray) -> np.ndarray:
    """Of an inverse frequency in nats. What much of the graph shares has next to no say."""
    return np.asarray(np.clip(rarity / _TELLING, 0, 1) ** 2)
