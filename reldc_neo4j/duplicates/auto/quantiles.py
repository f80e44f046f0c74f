"""Where each number or date lies among those of all nodes."""

from bisect import bisect_left, bisect_right
from functools import lru_cache
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Floats
from reldc_neo4j.compute.sparse import column_counts
from reldc_neo4j.duplicates.auto.fields import Field
from reldc_neo4j.engine.statistics import Statistics
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.kinds import Kind

_LANDMARKS = 2000  # evenly spaced values that are stored, so that a later run can place new ones


def quantiles(field: Field, statistics: Statistics) -> Floats:
    """The share of nodes with a lower value; NaN for one that could not be read."""
    forms = field.forms
    holders = column_counts(field.of_place)
    order = sorted(
        (value for value, readings in enumerate(forms) if readings), key=lambda value: forms[value][0]
    )
    shares = np.full(len(forms), np.nan)

    def evenly_spaced() -> list[str]:
        by_node = np.repeat(np.array(order, np.int64), holders[order])
        return [field.texts[value] for value in by_node[:: len(by_node) // _LANDMARKS + 1].tolist()]

    texts = statistics.fact(f"{field.name}: landmarks", evenly_spaced)
    if statistics.is_whole:
        shares[order] = (np.cumsum(holders[order]) - holders[order] / 2) / max(holders.sum(), 1)
    elif landmarks := _read(field.kind, tuple(texts)):
        ranks = [
            sum(find(landmarks, forms[value][0]) for find in (bisect_left, bisect_right)) for value in order
        ]
        shares[order] = np.array(ranks) / (2 * len(landmarks))
    return shares


@lru_cache(maxsize=32)
def _read(kind: Kind, texts: tuple[str, ...]) -> list[Any]:
    return [COMPARERS[kind].read(text)[0] for text in texts]
