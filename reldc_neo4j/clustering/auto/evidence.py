"""The log-odds that two clusters are one entity, as a sum of pieces: the name, attributes and channels."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from reldc_neo4j.arrays import Bools, Floats, Ints
from reldc_neo4j.clustering.auto.profiles import FREE, KEPT_VALUES, Profiles, find_slot

MARK = -1
"""The channel of the items that two clusters must not share."""
DIFFERENT_NAMES = -9.0
"""The ceiling of names that are not alike."""
SUPPORT = 5.0
"""How far agreements can lift a pair above its ceiling: close relatives share their surroundings too."""

# The rows of a ledger, which has a column for each field and then for each channel.
PIECE, RATIO, OVERLAP = range(3)


class Model(NamedTuple):
    """Values are numbered through all fields; the name is field 0."""

    starts: Ints
    others: Ints
    weights: Floats  # of a pair of names, its log-odds; of another pair, its ratio to chance
    ceilings: Floats  # of a pair of names
    detail: Floats  # of a name
    crowds: Floats  # of a name: the nodes whose names fit it
    spellings: Ints  # of a place: its name exactly as written
    any_pair: float  # the log-odds of two nodes of which nothing is known
    elsewhere: (
        Floats  # of a name: the share of duplicates whose surroundings have nothing to do with each other
    )
    item_channels: Ints
    item_masses: Floats
    item_units: Floats  # the item's usual weight in one node
    channel_masses: Floats
    reliability: Floats  # by column: how often the nodes of one entity agree
    wholeness: Floats  # by column: how fully they agree when they do
    is_key: Bools  # by column
    is_link: Bools  # by column: its items are nodes
    tune: Floats


@njit(cache=True, inline="always")
def _entry(starts: Ints, others: Ints, value: int, other: int) -> int:
    low, high = starts[value], starts[value + 1]
    while low < high:
        middle = (low + high) >> 1
        if others[middle] < other:
            low = middle + 1
        else:
            high = middle
    return low if low < starts[value + 1] and others[low] == other else -1


@njit(cache=True, inline="always")
def _weigh_names(model: Model, profiles: Profiles, a: int, b: int) -> tuple[float, float, float]:
    """The log-odds and the ceiling, averaged over the clusters' names."""
    total = odds = ceiling = elsewhere = crowd = 0.0
    for i in range(KEPT_VALUES):
        for j in range(KEPT_VALUES):
            v, w = profiles.values[a, 0, i], profiles.values[b, 0, j]
            if v == FREE or w == FREE:
                break
            share = math.sqrt(profiles.counts[a, 0, i] * profiles.counts[b, 0, j])
            share *= model.detail[v] * model.detail[w]
            entry = _entry(model.starts, model.others, v, w)
            total += share
            odds += share * (model.weights[entry] if entry >= 0 else DIFFERENT_NAMES + model.any_pair)
            ceiling += share * (model.ceilings[entry] if entry >= 0 else DIFFERENT_NAMES)
            elsewhere += share * max(model.elsewhere[v], model.elsewhere[w])
            crowd = max(crowd, model.crowds[v], model.crowds[w])
    if not total:
        return model.any_pair, -SUPPORT / 2, 0.5
    odds, ceiling = odds / total, ceiling / total
    # A cluster that holds most bearers of a name probably owns the next one too.
    held = model.tune[4] * min((max(profiles.sizes[a], profiles.sizes[b]) - 1) / crowd, 0.95)
    doubt = max(math.exp(-odds) - math.exp(-ceiling), 0.0)
    doubt = doubt * (1 - held) / (1 + doubt * held * min(math.exp(ceiling - 2), 1.0))
    odds = -math.log(doubt + math.exp(-ceiling)) + 0.01 * (model.spellings[a] == model.spellings[b])
    return odds, ceiling, elsewhere / total


@njit(cache=True, inline="always")
def _witnesses(model: Model, these: float, those: float) -> float:
    """A disagreement counts more when many members of both clusters repeat it, though they copy each other."""
    return 1 + model.tune[0] * math.log(max(min(these, those), 1.0))


@njit(cache=True, inline="always")
def _weigh_attribute(model: Model, profiles: Profiles, a: int, b: int, field: int, ledger: Floats) -> None:
    these = those = 0.0
    for rank in range(KEPT_VALUES):
        these += profiles.counts[a, field, rank]
        those += profiles.counts[b, field, rank]
    if not these or not those:
        ledger[RATIO, field] = np.nan
        return
    reliability, witnesses = model.reliability[field], _witnesses(model, these, those)
    for i in range(KEPT_VALUES):
        for j in range(KEPT_VALUES):
            v, w = profiles.values[a, field, i], profiles.values[b, field, j]
            if v == FREE or w == FREE:
                break
            share = profiles.counts[a, field, i] * profiles.counts[b, field, j] / (these * those)
            entry = _entry(model.starts, model.others, v, w)
            ratio = model.weights[entry] if entry >= 0 else 0.0
            piece = math.log(1 - reliability + reliability * ratio)
            ledger[PIECE, field] += share * piece * (witnesses if piece < 0 else 1.0)
            ledger[RATIO, field] += share * ratio
            ledger[OVERLAP, field] += share * (v == w)


@njit(cache=True, inline="always")
def _share_items(model: Model, profiles: Profiles, a: int, b: int, elsewhere: float, ledger: Floats) -> bool:
    """Sums up the items that both clusters have. False if one of them is a mark."""
    if profiles.capacity[a] > profiles.capacity[b]:
        a, b = b, a
    items, fields = profiles.items, profiles.values.shape[1]
    for slot in range(profiles.first[a], profiles.first[a] + profiles.capacity[a]):
        item = items[slot]
        if item == FREE:
            continue
        twin = find_slot(items, profiles.first[b], profiles.capacity[b], item)
        if items[twin] == FREE:
            continue
        channel = model.item_channels[item]
        if channel == MARK:
            return False
        here, there = profiles.weights[slot], profiles.weights[twin]
        these, those = profiles.presence[a, channel], profiles.presence[b, channel]
        # The two clusters do not make their own item common.
        elsewhere = max(model.item_masses[item] - here - there, 0.0) + 0.5 * model.item_units[item]
        chance = elsewhere / (max(model.channel_masses[channel] - these - those, 0.0) + 3)
        ratio = here / these * there / those / chance
        if model.is_link[fields + channel]:
            ratio *= max(
                min((these * those) ** (model.tune[5] * elsewhere), 0.1 / (chance * max(these, those))), 1.0
            )
        else:
            ratio *= model.tune[9]
        ledger[RATIO, fields + channel] += ratio
        ledger[OVERLAP, fields + channel] += min(here / these, there / those)
    return True


@njit(cache=True, inline="always")
def _weigh_channel(model: Model, these: float, those: float, column: int, ledger: Floats) -> None:
    if not these or not those:
        ledger[RATIO, column] = np.nan
        return
    reliability, ratio, overlap = model.reliability[column], ledger[RATIO, column], ledger[OVERLAP, column]
    witnesses, nothing = _witnesses(model, these, those), math.log(1 - reliability)
    witnesses = 1 + (witnesses - 1) * (model.wholeness[column] if model.tune[6] else 1.0)
    piece = witnesses * nothing
    if overlap:
        in_part = math.log(1 - reliability + reliability * ratio)
        in_part *= witnesses if in_part < 0 else 1.0
        # Where duplicates share all their items or none, the items that are not shared speak against.
        in_whole = overlap * math.log(1 - reliability + reliability * ratio / overlap) + (1 - overlap) * piece
        piece = in_part + model.wholeness[column] * (in_whole - in_part)
    ledger[PIECE, column] = piece * min(these, 1.0) * min(those, 1.0)


@njit(cache=True, inline="always")
def _allow_for_elsewhere(model: Model, elsewhere: float, size: int, large: int, pieces: Floats) -> None:
    """A mention from another part of an entity's life differs in every channel at once: that counts once."""
    for_it = against = 0.0
    for piece in pieces:
        for_it, against = for_it + max(piece, 0.0), against + min(piece, 0.0)
    elsewhere = elsewhere ** (1 + model.tune[3] * math.log(size))
    total = math.log(elsewhere + (1 - elsewhere) * math.exp(min(for_it + against, 500.0)))
    for channel in range(len(pieces)):
        if total > for_it + against and pieces[channel] < 0:
            pieces[channel] *= (total - for_it) / against
        elif total < for_it + against and pieces[channel] > 0:
            pieces[channel] *= (total - against) / for_it


@njit(cache=True)
def weigh(model: Model, profiles: Profiles, a: int, b: int, ledger: Floats) -> float:
    """Fills the ledger and returns the sum of its pieces; minus infinity if a constraint parts the two."""
    ledger[:] = 0
    odds, ceiling, elsewhere = _weigh_names(model, profiles, a, b)
    if not _share_items(model, profiles, a, b, elsewhere, ledger):
        return -np.inf
    fields, columns = profiles.values.shape[1], ledger.shape[1]
    for field in range(1, fields):
        _weigh_attribute(model, profiles, a, b, field, ledger)
    for channel in range(columns - fields):
        _weigh_channel(
            model, profiles.presence[a, channel], profiles.presence[b, channel], fields + channel, ledger
        )
    _allow_for_elsewhere(
        model,
        elsewhere,
        min(profiles.sizes[a], profiles.sizes[b]),
        max(profiles.sizes[a], profiles.sizes[b]),
        ledger[PIECE, fields:],
    )
    support, room = 0.0, ceiling - odds + model.tune[1]
    for column in range(1, columns):
        if ledger[PIECE, column] > 0 and not model.is_key[column]:
            support += ledger[PIECE, column]
    ledger[PIECE, 0] = total = odds
    for column in range(1, columns):
        if support > room and ledger[PIECE, column] > 0 and not model.is_key[column]:
            ledger[PIECE, column] *= (room + 0.5 * math.log1p(support - room)) / support
        total += ledger[PIECE, column]
    return total


@njit(cache=True)
def weigh_pairs(model: Model, profiles: Profiles, pairs: Ints) -> Floats:
    ledger, totals = np.zeros((3, len(model.reliability))), np.empty(len(pairs))
    for pair in range(len(pairs)):
        totals[pair] = weigh(model, profiles, pairs[pair, 0], pairs[pair, 1], ledger)
    return totals


@njit(cache=True)
def ledgers_of(model: Model, profiles: Profiles, pairs: Ints) -> tuple[Floats, Floats]:
    ledgers, totals = np.zeros((len(pairs), 3, len(model.reliability))), np.empty(len(pairs))
    for pair in range(len(pairs)):
        totals[pair] = weigh(model, profiles, pairs[pair, 0], pairs[pair, 1], ledgers[pair])
    return totals, ledgers
