"""Whether one cluster's name is stated in a property of the other: in a description, or in a mailbox."""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s
from reldc_neo4j.engine.features import CONTEXT, FOR, FeatureFamily

_WHOLE = 0.95


class MentionPairs(NamedTuple):
    """[pair, side]: of this side's name, in the other side's value."""

    share: Float32s  # rare words weigh more
    rarity: Float32s  # of its rarest word there, among all values of the property


MENTION = FeatureFamily[MentionPairs, bool]("mention")


@MENTION.feature(CONTEXT)
def is_an_address(pairs: MentionPairs, is_address: bool) -> bool:
    """An email or web address that spells a name is that one's own, and not that of an office."""
    return is_address


@MENTION.of_each_side(FOR)
def stated_share(pairs: MentionPairs, is_address: bool) -> Float32s:
    """How much of the name is there."""
    return pairs.share


@MENTION.of_each_side(FOR)
def is_stated_whole(pairs: MentionPairs, is_address: bool) -> Bools:
    """A description that has all of the other name may give it as an alias."""
    return pairs.share >= _WHOLE


@MENTION.of_each_side(FOR)
def rarity_of_the_mention(pairs: MentionPairs, is_address: bool) -> Float32s:
    """Every description names the hero of a book."""
    return np.asarray(pairs.share * np.minimum(pairs.rarity, 6) / 3)
