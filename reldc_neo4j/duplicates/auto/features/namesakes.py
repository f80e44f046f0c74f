"""Whether two clusters with like names may be namesakes: different entities with one name.

Random pairs of a name's bearers are judged by everything but the name, in three `MEASURES`. If the bearers of
a name have little else in common, it is probably shared by several entities.
"""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints
from reldc_neo4j.duplicates.auto import relations
from reldc_neo4j.engine.features import FeatureFamily, log_count

MEASURES = ("likeness", "shared neighbour", "clash")
FREQUENT = (2, 8)  # bearers of a name


class NamePairs(NamedTuple):
    relation: Ints
    matched: Float32s  # the information in the words that have a counterpart
    in_common: Float32s  # [pair, measure]: what the bearers of the two names have in common
    # These are [pair, side].
    bearers: Ints  # the nodes that have the name
    holders: Ints  # the clusters that have it
    members: Float32s  # the cluster's nodes that have any name


class NameStatistics(NamedTuple):
    is_person: bool
    distinct_names: int
    scatter: list[float]  # for each of `FREQUENT`
    in_common: Floats  # for each measure, among the bearers of any name
    in_common_if_rare: Floats  # among those of rare names, which are seldom namesakes
    sampled_pairs: int


NAMESAKES = FeatureFamily[NamePairs, NameStatistics]("namesakes")


@NAMESAKES.feature
def is_person(pairs: NamePairs, statistics: NameStatistics) -> bool:
    """People have namesakes more often than things do."""
    return statistics.is_person


@NAMESAKES.feature
def holders_by_chance(pairs: NamePairs, statistics: NameStatistics) -> Floats:
    """How many other names would hold the matched words by chance, as a logarithm."""
    return np.asarray(np.clip(np.log(statistics.distinct_names + 1) - pairs.matched, -14, 6) / 4)


@NAMESAKES.feature
def bearers(pairs: NamePairs, statistics: NameStatistics) -> Floats:
    """How many nodes have the commoner name."""
    return log_count(np.maximum(*pairs.bearers.T), 100)


@NAMESAKES.of_each_side
def share_of_the_bearers(pairs: NamePairs, statistics: NameStatistics) -> Floats:
    """A cluster that holds most bearers of the name leaves little room for a namesake."""
    most_bearers = np.maximum(*pairs.bearers.T)
    return np.asarray(np.minimum(pairs.members / most_bearers[:, None], 1))


@NAMESAKES.several("exactly", "but for a slip")
def names_are_equal(pairs: NamePairs, statistics: NameStatistics) -> list[Bools]:
    """A slip also covers an abbreviation and another order of words."""
    return [pairs.relation == relations.EQUAL, pairs.relation >= relations.SLIP]


@NAMESAKES.feature
def other_holders(pairs: NamePairs, statistics: NameStatistics) -> Floats:
    """How many further clusters have the commoner name."""
    return log_count(np.maximum(*pairs.holders.T) - 1, 30)


@NAMESAKES.several(*(f"from {count} bearers" for count in FREQUENT))
def scatter(pairs: NamePairs, statistics: NameStatistics) -> list[float]:
    """How far the bearers of frequent names are still apart, in the whole graph."""
    return [np.log(share + 0.02) / 2 for share in statistics.scatter]


@NAMESAKES.several(*MEASURES)
def bearers_have_in_common(pairs: NamePairs, statistics: NameStatistics) -> Floats:
    """What the bearers of these names have in common beside the name."""
    return _log_share(pairs.in_common).T


@NAMESAKES.several(*MEASURES)
def bearers_against_rare_names(pairs: NamePairs, statistics: NameStatistics) -> Floats:
    """The same against the bearers of rare names, who show what the nodes of one entity have in common."""
    return (_log_share(pairs.in_common) - _log_share(statistics.in_common_if_rare)).T


@NAMESAKES.several(*MEASURES)
def all_names_against_rare_names(pairs: NamePairs, statistics: NameStatistics) -> Floats:
    """How common namesakes are in this graph at all."""
    return _log_share(statistics.in_common) - _log_share(statistics.in_common_if_rare)


@NAMESAKES.feature
def sampled_pairs(pairs: NamePairs, statistics: NameStatistics) -> Floats:
    """How many pairs of bearers these estimates rest on."""
    return log_count(statistics.sampled_pairs, 300)


def _log_share(shares: np.ndarray) -> Floats:
    return np.asarray(np.log(shares + 0.01) / 2)
