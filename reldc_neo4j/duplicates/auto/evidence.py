"""The log-odds that two clusters are one entity, as a sum of pieces: the name, attributes and channels."""

import math

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.compute.kernels import kernel, subroutine
from reldc_neo4j.compute.threads import in_threads
from reldc_neo4j.duplicates.auto.channel_evidence import (
    discount_echoes,
    mix_close_and_far,
    share_items,
    weigh_channel,
)
from reldc_neo4j.duplicates.auto.model import PIECE, Model, new_ledger
from reldc_neo4j.duplicates.auto.profiles import Profiles
from reldc_neo4j.duplicates.auto.value_evidence import weigh_attribute, weigh_names

# Relatives (two editions, two models of one line) agree in nearly everything too. So agreements make up
# for a common name in full, but lift a pair only so far above its names' ceiling, and only to this height.
_LIFT = 5.0
_HEIGHT = 6.5
_PAIRS_AT_ONCE = 50_000


@subroutine
def weigh(model: Model, profiles: Profiles, a: int, b: int, ledger: Floats) -> float:
    """Fills the ledger and returns the sum of its pieces; minus infinity if a constraint parts the two."""
    ledger.fill(0)
    odds, ceiling, elsewhere = weigh_names(model, profiles, a, b)
    if not share_items(model, profiles, a, b, elsewhere, ledger):
        return -np.inf
    fields, columns = profiles.values.shape[1], ledger.shape[1]
    for field in range(1, fields):
        weigh_attribute(model, profiles, a, b, field, ledger)
    for channel in range(columns - fields):
        weigh_channel(model, profiles, a, b, channel, ledger)
    discount_echoes(model, ledger)
    mix_close_and_far(ledger, model.own_columns, elsewhere, min(profiles.sizes[a], profiles.sizes[b]))
    support, room = 0.0, min(ceiling + _LIFT, _HEIGHT) - odds
    for column in range(1, columns):
        if ledger[PIECE, column] > 0 and not model.is_key[column]:
            support += ledger[PIECE, column]
    ledger[PIECE, 0] = total = odds
    for column in range(1, columns):
        if support > room and ledger[PIECE, column] > 0 and not model.is_key[column]:
            ledger[PIECE, column] *= (room + 0.5 * math.log1p(support - room)) / support
        total += ledger[PIECE, column]
    return total


def weigh_pairs(model: Model, profiles: Profiles, pairs: Ints, rows: int) -> tuple[Floats, Floats]:
    """The log-odds of each pair, and the first `rows` rows of its ledger."""
    totals, kept = np.empty(len(pairs)), np.empty((len(pairs), rows, len(model.reliability)))

    def weigh_part(first: int) -> None:
        part = slice(first, first + _PAIRS_AT_ONCE)
        _weigh_all(model, profiles, pairs[part], new_ledger(model), totals[part], kept[part])

    pairs = np.ascontiguousarray(pairs)
    list(in_threads(weigh_part, range(0, len(pairs), _PAIRS_AT_ONCE)))
    return totals, kept


@kernel
def _weigh_all(
    model: Model, profiles: Profiles, pairs: Ints, ledger: Floats, totals: Floats, kept: Floats
) -> None:
    for pair in range(len(pairs)):
        totals[pair] = weigh(model, profiles, pairs[pair, 0], pairs[pair, 1], ledger)
        for row in range(kept.shape[1]):
            for column in range(ledger.shape[1]):
                kept[pair, row, column] = ledger[row, column]
