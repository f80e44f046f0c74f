"""A reference's further fields, such as a city's state. The graph shows how much each one says."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, row_maxima, rows_of
from reldc_neo4j.matching import Kind, similarity

# The similarities from which two values agree, and below which they disagree.
_AGREES = 0.8
_DISAGREES = 0.4
# Until the graph shows otherwise, a field is right this often, and agrees by chance this often.
_RIGHT = 0.95
_BY_CHANCE = 0.1
_PRIOR_REFERENCES = 10
_RELIABLE = 0.8  # a field that is right this often can rule options out
_NO_VOTE = -2  # below every vote
_RANDOM_PAIRS = 500

Rates = tuple[float, float]  # m and u


def weigh_field(
    value_kind: Kind,
    given: Sequence[Any],
    target_values: Sequence[Any],
    starts: Ints,
    targets: Ints,
    rates: Rates | None = None,
) -> tuple[Floats, Bools, Rates]:
    """For each option the log-odds that the field adds, and whether it stays an option; and the rates.

    They come from the m and u probabilities of Fellegi and Sunter: how often some option agrees, and how
    often a random target does. Where one option agrees on a reliable field, those that disagree go.
    """
    owners = rows_of(starts)
    votes = _votes(value_kind, given, target_values, owners, targets)
    best = row_maxima(starts, np.where(votes == 0, _NO_VOTE, votes), empty=_NO_VOTE)
    rates = rates or _rates(value_kind, given, target_values, best)
    right, by_chance = rates
    log_odds = np.select(
        [votes > 0, votes < 0], [math.log(right / by_chance), math.log((1 - right) / (1 - by_chance))]
    )
    return log_odds, (votes >= 0) | (best[owners] < 1) | (right < _RELIABLE), rates


def _rates(value_kind: Kind, given: Sequence[Any], target_values: Sequence[Any], best: Floats) -> Rates:
    """`best` holds each reference's best vote, or _NO_VOTE."""
    right = _rate(best[best > _NO_VOTE], _RIGHT)
    rng = np.random.default_rng(0)
    ours, others = (sorted(values, key=repr) for values in (given, target_values))
    count = _RANDOM_PAIRS * bool(ours and others)
    chance = _votes(
        value_kind, ours, others, *(rng.integers(max(len(side), 1), size=count) for side in (ours, others))
    )
    return right, min(_rate(chance[chance != 0], _BY_CHANCE), right)


def _votes(
    value_kind: Kind, given: Sequence[Any], target_values: Sequence[Any], rows: Ints, targets: Ints
) -> Floats:
    """1 where the two agree, -1 where they disagree, and 0 for a missing value or a partial likeness."""
    pairs = zip(rows.tolist(), targets.tolist(), strict=True)
    scores = np.array(
        [similarity(value_kind, given[row], target_values[target]) for row, target in pairs], np.float64
    )
    return np.asarray(1.0 * (scores >= _AGREES) - (scores < _DISAGREES))


def _rate(votes: Floats, prior: float) -> float:
    return float(((votes > 0).sum() + prior * _PRIOR_REFERENCES) / (len(votes) + _PRIOR_REFERENCES))
