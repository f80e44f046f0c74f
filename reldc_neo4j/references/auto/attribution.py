"""Splits an option's score into what each piece of evidence added to it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints
from reldc_neo4j.references.auto.network import Layers


class EvidenceTable(NamedTuple):
    """The log-odds that each piece of evidence added to each option."""

    rows: Ints  # for each option; -1 where nothing was weighed
    columns: dict[str, Float32s]

    def of_option(self, place: int) -> dict[str, float]:
        row = self.rows[place]
        return {
            name: float(amounts[row]) for name, amounts in self.columns.items() if row >= 0 and amounts[row]
        }


def attribute(
    layers: Layers, inputs: Float32s, baselines: Float32s, evidence: Sequence[str]
) -> dict[str, Floats]:
    """Integrated gradients: for each row, the parts add up to its score less its baseline's."""
    before, after = (rows @ layers.inner + layers.biases for rows in (baselines, inputs))
    # Along a straight line a unit is active over one stretch, so the integral needs no steps.
    moved = after - before
    active = np.divide(
        np.maximum(after, 0) - np.maximum(before, 0), moved, out=1.0 * (after > 0), where=moved != 0
    )
    parts = (inputs - baselines) * (layers.linear + (active * layers.outer) @ layers.inner.T)
    names = np.array(evidence)
    return {name: parts[:, names == name].sum(axis=1) for name in dict.fromkeys(evidence)}
