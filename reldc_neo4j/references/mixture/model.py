"""A fitted mixture as it is stored. Its parts go by name, so that it outlasts changes to the graph."""

from collections.abc import Mapping

import numpy as np
from pydantic import Field, NonNegativeFloat
from scipy.special import softmax

from reldc_neo4j.compute.arrays import Bools, Floats
from reldc_neo4j.engine.stored_record import StoredRecord

Shares = dict[str, NonNegativeFloat]


class Mixture(StoredRecord):
    """For one kind of reference."""

    reference: str | None
    relationship: str | None
    exponents: dict[str, float]  # of the power law of popularity
    popularity: Shares  # by what a target is picked
    paths: Shares  # near what
    wordings: Shares  # how its name is written
    written: Shares  # the same over all references, with those that repeat a text
    newcomers: Shares  # the references that mean nobody, by the best wording among their options
    nobody: NonNegativeFloat  # the share of references that have options and mean none of them
    repeats: bool  # two texts of one list may mean one node
    misleading: NonNegativeFloat  # how often a text that equals one name means something else
    cases: int
    # For texts that equal no name: see `references.patterns`.
    patterns: Shares = Field(default_factory=dict)  # the chance that an option which differs so is meant
    noise: list[str] = Field(default_factory=list)  # words that stand beside many names


# How likely a target is to be meant at all, by its relationships and its own numbers and categories.

_RELATIONSHIPS = "its relationships"
# Each exponent is pulled towards 0, or for the relationships towards one half, as by this many references.
_PRIOR_REFERENCES = 5.0
_USUAL_EXPONENT = 0.5
_NEWTON_STEPS = 3
_LARGEST_STEP = 0.5


class Popularity:
    """A power law in each amount. A missing number has a factor of its own."""

    def __init__(self, is_target: Bools, degrees: Floats, numbers: Mapping[str, Floats]) -> None:
        self._is_target = is_target
        columns = {_RELATIONSHIPS: np.log1p(degrees[is_target])}
        for name, values in numbers.items():
            if (known := np.isfinite(own := values[is_target])).any():
                logs = np.sign(own[known]) * np.log1p(abs(own[known]))
                columns[name] = np.zeros(len(own))
                # A flag spans less than an amount does, and would be held back more.
                columns[name][known] = (logs - logs.mean()) * (3 if own[known].max() == 1 else 1)
                columns |= {} if known.all() else {f"no {name}": 1.0 * ~known}
        self._names = list(columns)
        self._table = np.column_stack(list(columns.values()))
        self.first_exponents = {_RELATIONSHIPS: _USUAL_EXPONENT}

    def chances(self, exponents: Mapping[str, float]) -> Floats:
        """For each node."""
        chances = np.zeros(len(self._is_target))
        chances[self._is_target] = softmax(self._table @ self._vector(exponents)) if len(self._table) else 0
        return chances

    def fit(self, picks: Floats, exponents: Mapping[str, float]) -> dict[str, float]:
        """Moves the exponents towards those under which each node is picked as often as `picks` say."""
        table = self._table
        picks = picks[self._is_target]
        vector = self._vector(exponents)
        for _ in range(_NEWTON_STEPS * bool(len(table))):
            chances = softmax(table @ vector)
            centred = table - chances @ table
            slope = picks @ centred - _PRIOR_REFERENCES * (vector - self._vector(self.first_exponents))
            curvature = picks.sum() * (centred.T * chances) @ centred + _PRIOR_REFERENCES * np.eye(
                len(vector)
            )
            step = np.linalg.solve(curvature, slope)
            vector = vector + step * min(1, _LARGEST_STEP / max(abs(step).max(), 1e-9))
        return dict(zip(self._names, vector.tolist(), strict=True))

    def _vector(self, exponents: Mapping[str, float]) -> Floats:
        return np.array([exponents.get(name, 0.0) for name in self._names])
