"""How likely a target is to be meant at all, by its relationships and its own numbers and categories."""

from collections.abc import Mapping

import numpy as np
from scipy.special import softmax

from reldc_neo4j.compute.arrays import Bools, Floats

_RELATIONSHIPS = "its relationships"
# Each exponent is pulled towards 0, or for the relationships towards one half, as by this many references.
_PRIOR_REFERENCES = 5.0
_USUAL_EXPONENT = 0.5
_NEWTON_STEPS = 3
_LARGEST_STEP = 0.5
_FLAG_SCALE = 3  # a 0-or-1 column spans less than an amount does, and the prior would hold it back more


class Popularity:
    """A power law in each amount. A missing number has a factor of its own."""

    def __init__(self, is_target: Bools, degrees: Floats, numbers: Mapping[str, Floats]) -> None:
        self._is_target = is_target
        columns = {_RELATIONSHIPS: np.log1p(degrees[is_target])}
        for name, of_all_nodes in numbers.items():
            values = of_all_nodes[is_target]
            known = np.isfinite(values)
            if not known.any():
                continue
            logs = np.sign(values[known]) * np.log1p(abs(values[known]))
            is_flag = values[known].max() == 1
            columns[name] = np.zeros(len(values))
            columns[name][known] = (logs - logs.mean()) * (_FLAG_SCALE if is_flag else 1)
            if not known.all():
                columns[f"no {name}"] = 1.0 * ~known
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
