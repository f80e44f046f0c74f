"""A learned ranker as it is stored. Features go by name, so that it outlasts changes to the graph."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import Field, PositiveFloat, model_validator

from reldc_neo4j.compute.arrays import Float32s
from reldc_neo4j.engine.stored_record import StoredRecord
from reldc_neo4j.errors import DataError
from reldc_neo4j.references.auto.feature_plan import FeaturePlan
from reldc_neo4j.references.auto.network import Layers, Scaling

# Where the hidden links differ more from the real references, the ranker is off target.
TOLERATED_MISMATCH = 0.07


class Input(StoredRecord):
    feature: str
    unit: PositiveFloat
    mean: float
    spread: PositiveFloat
    linear: float
    inner: list[float]


class Round(StoredRecord):
    far: bool  # whether it sees walks of more than three edges
    inputs: list[Input]
    biases: list[float]
    outer: list[float]
    offset: float

    @model_validator(mode="after")
    def _check_widths(self) -> Self:
        if {len(self.biases), *(len(given.inner) for given in self.inputs)} != {len(self.outer)}:
            raise ValueError("the layers differ in width")
        return self

    @classmethod
    def of(cls, far: bool, features: Sequence[str], scaling: Scaling, layers: Layers) -> Self:
        columns = (scaling.units, scaling.means, scaling.spreads, layers.linear)
        rows = zip(scaling.columns, *map(_rounded, columns), map(_rounded, layers.inner), strict=True)
        inputs = [
            Input(feature=features[column], unit=unit, mean=mean, spread=spread, linear=linear, inner=inner)
            for column, unit, mean, spread, linear, inner in rows
        ]
        return cls(
            far=far,
            inputs=inputs,
            biases=_rounded(layers.biases),
            outer=_rounded(layers.outer),
            offset=_rounded(layers.offset)[0],
        )

    def arrays(self, features: Sequence[str]) -> tuple[Scaling, Layers]:
        places = {feature: place for place, feature in enumerate(features)}
        for given in self.inputs:
            if given.feature not in places:
                raise DataError(
                    f"The model uses {given.feature!r}, which these references do not have. Train it again."
                )
        units, means, spreads, linear, inner = (
            np.array([getattr(given, name) for given in self.inputs], np.float32)
            for name in ("unit", "mean", "spread", "linear", "inner")
        )
        rest = (np.array(values, np.float32) for values in (self.biases, self.outer, [self.offset]))
        scaling = Scaling(
            np.array([places[given.feature] for given in self.inputs], np.int64), units, means, spreads
        )
        return scaling, Layers(linear, inner.reshape(len(self.inputs), len(self.outer)), *rest)


class Ranker(StoredRecord):
    """For one kind of reference."""

    reference: str | None
    relationship: str | None
    plan: FeaturePlan
    none_possible: bool
    rounds: list[Round] = Field(min_length=1)
    claims: float = Field(ge=0, le=10)  # how far an unlinked target must be meant by some reference
    cases: int
    held_out_accuracy: float
    importance: dict[str, float]  # each piece of evidence's share of what decides, largest first
    mismatch: float = Field(default=0, ge=0, le=1)  # how unlike the real references the hidden links were

    @property
    def is_off_target(self) -> bool:
        return self.mismatch > TOLERATED_MISMATCH


def _rounded(values: Float32s) -> list[float]:
    return [float(f"{value:.6g}") for value in values.tolist()]
