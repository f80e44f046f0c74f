"""What two clusters' names and attributes say."""

import math

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.compute.kernels import inlined, lower_bound, subroutine
from reldc_neo4j.duplicates.auto.model import FITTING, OVERLAP, PIECE, RATIO, Model, witnesses
from reldc_neo4j.duplicates.auto.profiles import FREE, KEPT_VALUES, Profiles

# Ceilings, for names that are not alike and for a missing name.
_DIFFERENT_NAMES = -9.0
_NO_NAME = -2.5
_INSISTENCE = 1.5
# Enough to break a tie.
_SAME_SPELLING = 0.01


@subroutine
def _entry(starts: Ints, others: Ints, value: int, other: int) -> int:
    low = lower_bound(others, starts[value], starts[value + 1], other)
    return low if low < starts[value + 1] and others[low] == other else -1


@inlined
def _weigh_two_names(model: Model, entry: int, times: float) -> tuple[float, float]:
    """The log-odds and the ceiling. Two spellings that are both met many times are no slip of the pen."""
    if entry < 0:
        return _DIFFERENT_NAMES + model.any_pair, _DIFFERENT_NAMES
    insisted = _INSISTENCE * math.log(times) if model.ceilings[entry] < FITTING else 0.0
    return model.weights[entry] - insisted, model.ceilings[entry] - insisted


@inlined
def weigh_names(model: Model, profiles: Profiles, a: int, b: int) -> tuple[float, float, float]:
    """The log-odds, the ceiling and `elsewhere`, averaged over the clusters' names."""
    total = odds = ceiling = elsewhere = crowd = 0.0
    full_pairs = alike_full_pairs = 0
    if profiles.sizes[a] > profiles.sizes[b]:
        a, b = b, a
    # One node may follow any of a cluster's names. Many must follow them all, or one stray name is a bridge.
    choice = 1 / profiles.sizes[a]
    for i in range(KEPT_VALUES):
        row = row_odds = row_ceiling = 0.0
        for j in range(KEPT_VALUES):
            v, w = profiles.values[a, 0, i], profiles.values[b, 0, j]
            if v == FREE or w == FREE:
                break
            entry = _entry(model.starts, model.others, v, w)
            detail = model.detail[v] * model.detail[w]
            if detail == 1:
                full_pairs, alike_full_pairs = full_pairs + 1, alike_full_pairs + (entry >= 0)
            these, those = profiles.counts[a, 0, i], profiles.counts[b, 0, j]
            pair_odds, pair_ceiling = _weigh_two_names(model, entry, min(these, those))
            share = detail * these * those
            row += share
            row_odds += share * math.exp(choice * pair_odds)
            row_ceiling += share * math.exp(choice * pair_ceiling)
            elsewhere += share * max(model.elsewhere[v], model.elsewhere[w])
            crowd = max(crowd, model.crowds[v], model.crowds[w])
        if row:
            total += row
            odds += row * math.log(row_odds / row) / choice
            ceiling += row * math.log(row_ceiling / row) / choice
    if not total:
        return model.any_pair, _NO_NAME, 0.5
    if full_pairs and not alike_full_pairs:  # No number of "J. Smith" is a bridge from John to Jane.
        return _DIFFERENT_NAMES + model.any_pair, _DIFFERENT_NAMES, elsewhere / total
    held = min((max(profiles.sizes[a], profiles.sizes[b]) - 1) / crowd, 0.95)
    odds = _favour_the_holder(odds / total, ceiling / total, held)
    return (
        odds + _SAME_SPELLING * (model.spellings[a] == model.spellings[b]),
        ceiling / total,
        elsewhere / total,
    )


@subroutine
def _favour_the_holder(odds: float, ceiling: float, held: float) -> float:
    """A cluster that holds most bearers of a common name probably owns the next one too."""
    doubt = max(math.exp(-odds) - math.exp(-ceiling), 0.0)
    fit = min(math.exp(ceiling - 2), 1.0)
    return -math.log(doubt * (1 - held) / (1 + doubt * held * fit) + math.exp(-ceiling))


@inlined
def weigh_attribute(model: Model, profiles: Profiles, a: int, b: int, field: int, ledger: Floats) -> None:
    these = those = 0.0
    for rank in range(KEPT_VALUES):
        these += profiles.counts[a, field, rank]
        those += profiles.counts[b, field, rank]
    if not these or not those:
        ledger[RATIO, field] = np.nan
        return
    reliability, repeated = model.reliability[field], witnesses(min(these, those))
    for i in range(KEPT_VALUES):
        for j in range(KEPT_VALUES):
            v, w = profiles.values[a, field, i], profiles.values[b, field, j]
            if v == FREE or w == FREE:
                break
            share = profiles.counts[a, field, i] * profiles.counts[b, field, j] / (these * those)
            entry = _entry(model.starts, model.others, v, w)
            ratio = model.weights[entry] if entry >= 0 else 0.0
            said = math.log(1 - reliability + reliability * ratio)
            ledger[PIECE, field] += share * said * (repeated if said < 0 else 1.0)
            ledger[RATIO, field] += share * ratio
            ledger[OVERLAP, field] += share * (v == w)
