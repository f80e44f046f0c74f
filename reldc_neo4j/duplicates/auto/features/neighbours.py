"""What one channel says about two clusters: how many items they share, how rare, and how many they should.

An *item* is a neighbour, a node two steps away, or a word in a neighbour's title.
"""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints
from reldc_neo4j.engine.features import FeatureFamily, log_count


class ChannelStatistics(NamedTuple):
    reach: str
    filled_clusters: int  # those that have an item
    channels: int  # of the rule


class ItemPairs(NamedTuple):
    cosine: Float32s
    shared: Float32s  # how many items both have
    shared_rarity: Float32s  # the sum of their inverse frequencies
    greatest_rarity: Float32s
    # These are [pair, side].
    items: Ints  # distinct ones
    coverage: Floats  # the chance that a further member's item is one that the cluster has
    variety: Floats  # distinct neighbours for each member, up to 1


NEIGHBOURS = FeatureFamily[ItemPairs, ChannelStatistics]("neighbours")
_FURTHER_REACHES = ("two steps", "words", "between")


@NEIGHBOURS.several(*_FURTHER_REACHES)
def reach(pairs: ItemPairs, statistics: ChannelStatistics) -> list[bool]:
    """What the items are, if they are not the direct neighbours."""
    return [statistics.reach == name for name in _FURTHER_REACHES]


@NEIGHBOURS.feature
def shares_an_item(pairs: ItemPairs, statistics: ChannelStatistics) -> Bools:
    """The first shared item counts far more than the next."""
    return pairs.shared > 0


@NEIGHBOURS.several("plain", "root")
def cosine(pairs: ItemPairs, statistics: ChannelStatistics) -> list[Float32s]:
    """The overlap, with rare items weighing more. Its root tells small overlaps apart."""
    return [pairs.cosine, np.sqrt(pairs.cosine)]


@NEIGHBOURS.feature
def shared_items(pairs: ItemPairs, statistics: ChannelStatistics) -> Floats:
    """How many items both have."""
    return log_count(pairs.shared, 30)


@NEIGHBOURS.feature
def shared_rarity(pairs: ItemPairs, statistics: ChannelStatistics) -> Floats:
    """How surprising all shared items are together."""
    return log_count(pairs.shared_rarity / 3, 50)


@NEIGHBOURS.feature
def rarest_shared_item(pairs: ItemPairs, statistics: ChannelStatistics) -> Floats:
    """Sharing a hub says little."""
    return np.minimum(pairs.greatest_rarity, 8) / 4


@NEIGHBOURS.feature
def other_holders(pairs: ItemPairs, statistics: ChannelStatistics) -> Floats:
    """How many other clusters have the rarest shared item."""
    holders = (statistics.filled_clusters + 3) * np.exp(-pairs.greatest_rarity)
    return log_count(np.where(pairs.shared > 0, holders, 0))


@NEIGHBOURS.several("of the smaller", "of the larger")
def shared_share(pairs: ItemPairs, statistics: ChannelStatistics) -> list[Floats]:
    """How many of a side's items the other has too."""
    return [pairs.shared / np.minimum(*pairs.items.T), pairs.shared / np.maximum(*pairs.items.T)]


@NEIGHBOURS.of_each_side
def item_count(pairs: ItemPairs, statistics: ChannelStatistics) -> Floats:
    """Sharing nothing means more between sides that have many items."""
    return log_count(pairs.items - 1, 100)


@NEIGHBOURS.of_each_side
def coverage(pairs: ItemPairs, statistics: ChannelStatistics) -> Floats:
    """A cluster whose members repeat each other's items has shown most of what its entity has."""
    return pairs.coverage


@NEIGHBOURS.feature
def expected_shared_items(pairs: ItemPairs, statistics: ChannelStatistics) -> Floats:
    """How many items the two would share if they were one entity."""
    expected = pairs.coverage * pairs.items[:, ::-1]
    return log_count(np.maximum(*expected.T), 50)


@NEIGHBOURS.of_each_side
def member_variety(pairs: ItemPairs, statistics: ChannelStatistics) -> Floats:
    """Members that are mere copies of each other show little of their entity."""
    return pairs.variety


@NEIGHBOURS.feature
def share_of_the_channels(pairs: ItemPairs, statistics: ChannelStatistics) -> float:
    """Many channels repeat each other, so each must count for less."""
    return 1 / statistics.channels
