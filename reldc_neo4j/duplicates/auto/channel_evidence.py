"""What the items of two clusters say.

Two nodes of one entity are *close* (they share much, like two copies of a record) or *far* (they come from
different parts of its life, and share little). Each channel is weighed both ways, and the two are mixed.
"""

import math

import numpy as np

from reldc_neo4j.compute.arrays import Floats
from reldc_neo4j.compute.kernels import inlined, subroutine
from reldc_neo4j.duplicates.auto.model import FAR, LINKED, MARK, OVERLAP, PIECE, RATIO, Model, witnesses
from reldc_neo4j.duplicates.auto.profiles import FREE, Profiles, find_slot

# Powers of cluster sizes. They are below 1 because a cluster's members are no independent draws.
_COVERAGE = 0.8
_FAR_DISAGREEMENT = 0.6
_FAR_AGREEMENT = 0.25
_ALL_ELSEWHERE = 0.15
# A relationship mostly joins two different things, such as a firm and its product. It may also name an alias.
_RELATED = -2.5


@inlined
def share_items(model: Model, profiles: Profiles, a: int, b: int, elsewhere: float, ledger: Floats) -> bool:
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
        others = max(model.item_masses[item] - here - there, 0.0) + 0.5 * model.item_units[item]
        chance = others / (max(model.channel_masses[channel] - these - those, 0.0) + 3)
        ratio, column = here / these * there / those / chance, fields + channel
        ledger[RATIO, column] += ratio
        ledger[OVERLAP, column] += min(here / these, there / those)
        if model.is_link[column] and these * those > 1:
            # A wide-ranging entity has each link only a few times, so one that chance would not give counts.
            unlikely = 0.1 / (chance * max(these, those))
            ratio *= max(min((these * those) ** (_COVERAGE * elsewhere), unlikely), 1.0)
        ledger[LINKED, column] += ratio
    return True


@subroutine
def _if_close(reliability: float, wholeness: float, ratio: float, overlap: float, members: float) -> float:
    repeated = 1 + (witnesses(members) - 1) * wholeness
    nothing = repeated * math.log(1 - reliability)
    if not overlap:
        return nothing
    in_part = math.log(1 - reliability + reliability * ratio)
    in_part *= repeated if in_part < 0 else 1.0
    # Where duplicates share all their items or none, the items that are not shared speak against.
    in_whole = overlap * math.log(1 - reliability + reliability * ratio / overlap) + (1 - overlap) * nothing
    return in_part + wholeness * (in_whole - in_part)


@subroutine
def _if_far(reliability: float, ratio: float, these: float, those: float) -> float:
    """The more a cluster has shown of its entity, the more of the other's items it should have."""
    odds = reliability / (1 - reliability) * max(these, those, 1.0) ** _COVERAGE
    said = math.log((1 + odds * ratio) / (1 + odds))
    return said * math.pow(max(min(these, those), 1.0), _FAR_DISAGREEMENT if said < 0 else _FAR_AGREEMENT)


@inlined
def weigh_channel(model: Model, profiles: Profiles, a: int, b: int, channel: int, ledger: Floats) -> None:
    column = profiles.values.shape[1] + channel
    if column == model.between_column:
        is_related = ledger[OVERLAP, column] > 0
        ledger[PIECE, column], ledger[RATIO, column] = (_RELATED, 1.0) if is_related else (0.0, np.nan)
        return
    these, those = float(profiles.presence[a, channel]), float(profiles.presence[b, channel])
    if not these or not those:
        ledger[RATIO, column] = np.nan
        return
    sureness = min(these, 1.0) * min(those, 1.0)
    reliability, wholeness = model.reliability[column], model.wholeness[column]
    close = _if_close(
        reliability, wholeness, ledger[LINKED, column], ledger[OVERLAP, column], min(these, those)
    )
    these *= profiles.novelty[a] / profiles.sizes[a]
    those *= profiles.novelty[b] / profiles.sizes[b]
    ledger[PIECE, column] = sureness * close
    ledger[FAR, column] = sureness * _if_far(
        model.far_reliability[column], ledger[RATIO, column], these, those
    )


@inlined
def discount_echoes(model: Model, ledger: Floats) -> None:
    """Two nodes with the same neighbour also share all that lies behind it, which is no news."""
    echo = 0.0
    for column in range(model.own_columns, ledger.shape[1]):
        if not model.is_indirect[column]:
            echo = max(echo, ledger[OVERLAP, column])
    for column in range(model.own_columns, ledger.shape[1]):
        if model.is_indirect[column]:
            ledger[PIECE, column] -= echo * max(ledger[PIECE, column], 0.0)
            ledger[FAR, column] -= echo * max(ledger[FAR, column], 0.0)


@subroutine
def mix_close_and_far(ledger: Floats, first: int, elsewhere: float, members: int) -> None:
    """Leaves the mixture in the pieces of the columns from `first` on."""
    columns = range(first, ledger.shape[1])
    close = far = worst = against = 0.0
    for column in columns:
        worst, against = min(worst, ledger[FAR, column]), against + min(ledger[FAR, column], 0.0)
    for column in columns:
        # Far nodes differ in every channel for one reason, so that counts once.
        ledger[FAR, column] *= worst / against if ledger[FAR, column] < 0 else 1.0
        close, far = close + ledger[PIECE, column], far + ledger[FAR, column]
    elsewhere **= 1 + _ALL_ELSEWHERE * math.log(members)
    total = np.logaddexp(math.log(elsewhere) + far, math.log1p(-elsewhere) + close)
    # The total lies between the two sums, so one blend of the two readings adds up to it.
    share = (total - far) / (close - far) if abs(close - far) > 1e-9 else 0.0
    for column in columns:
        ledger[PIECE, column] = share * ledger[PIECE, column] + (1 - share) * ledger[FAR, column]
