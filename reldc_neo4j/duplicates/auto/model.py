"""The numbers that the compiled code weighs evidence with."""

import math
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints
from reldc_neo4j.compute.kernels import inlined

FITTING = 1.5
"""The ceiling from which nothing in one name speaks against the other."""
MARK = -1
"""The channel of the items that two clusters must not share."""

# A ledger has a column for each field and then for each channel, and these rows:
PIECE = 0  # what the column adds to the log-odds
RATIO = 1  # how much more the clusters agree than strangers do; NaN if one of them has nothing here
OVERLAP = 2  # the share that they have in common
LINKED = 3  # the ratio, with rare links less diluted by the clusters' sizes
FAR = 4  # the piece, if the clusters come from different parts of one entity's life
LEDGER_ROWS = 5


class Model(NamedTuple):
    """Values are numbered through all fields. The name is field 0."""

    starts: Ints
    others: Ints  # value `v` resembles `others[starts[v]:starts[v + 1]]`
    weights: Floats  # of a pair of names, its log-odds; of another pair, its ratio to chance
    ceilings: Floats  # of a pair of names: its log-odds if the names were very rare
    detail: Floats  # of a name: 1, or less for one with initials
    crowds: Floats  # of a name: the nodes whose names fit it
    elsewhere: Floats  # of a name: the share of duplicates whose surroundings have little in common
    spellings: Ints  # of a place: its name exactly as written
    any_pair: float  # the log-odds of two nodes of which nothing is known
    item_channels: Ints
    item_masses: Floats
    item_units: Floats  # the item's usual weight in one node
    channel_masses: Floats
    reliability: Floats  # by column: how often the nodes of one entity agree
    far_reliability: Floats  # the same, for those whose surroundings have little in common
    wholeness: Floats  # by column: how fully they agree when they do
    is_key: Bools  # by column
    is_link: Bools  # by column: its items are nodes
    is_indirect: Bools  # by column: its items are reached through the neighbours
    between_column: int  # that of the relationships among the rule's own nodes, or -1
    own_columns: int  # the first columns are the nodes' own properties; the rest, their surroundings


def new_ledger(model: Model) -> Floats:
    return np.zeros((LEDGER_ROWS, len(model.reliability)))


@inlined
def witnesses(members: float) -> float:
    """A disagreement counts more when many members repeat it, but they copy each other."""
    return 1 + 0.8 * math.log(max(members, 1.0))
