"""Whether two clusters with like names may be namesakes: different entities with one name.

Random pairs of a name's bearers are judged by everything but the name, in three `MEASURES`. If the bearers of
a name have little else in common, it is probably shared by several entities.
"""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints
from reldc_neo4j.engine.features import AGAINST, CONTEXT, FOR, FeatureFamily, log_count

MEASURES = ("likeness", "shared neighbour", "no clash")
FREQUENT = (2, 8)  # bearers of a name


class NamePairs(NamedTuple):
    in_common: Float32s  # [pair, measure]: what the bearers have in common, of the name with less
    # These are [pair, side].
    bearers: Ints  # the nodes that have the name
    members: Ints  # of the cluster


class NameStatistics(NamedTuple):
    scatter: list[float]  # for each of `FREQUENT`
    in_common: Floats  # for each measure, among the bearers of any name
    in_common_if_rare: Floats  # among those of rare names, which are seldom namesakes
    sampled_pairs: int


NAMESAKES = FeatureFamily[NamePairs, NameStatistics]("namesakes")


@NAMESAKES.feature(AGAINST)
def bearers(pairs: NamePairs, statistics: NameStatistics) -> Floats:
    """How many nodes have the commoner name."""
    return log_count(np.maximum(*pairs.bearers.T), 100)


@NAMESAKES.of_each_side(FOR)
def share_of_the_bearers(pairs: NamePairs, statistics: NameStatistics) -> Floats:
    """A cluster that holds most bearers of the name leaves little room for a namesake."""
    most_bearers = np.maximum(*pairs.bearers.T)
    return np.asarray(np.minimum(pairs.members / most_bearers[:, None], 1))


@NAMESAKES.several(CONTEXT, *(f"from {count} bearers" for count in FREQUENT))
def scatter(pairs: NamePairs, statistics: NameStatistics) -> list[float]:
    """How far the bearers of frequent names are still apart, in the whole graph."""
    return [np.log(share + 0.02) / 2 for share in statistics.scatter]


@NAMESAKES.several(FOR, *MEASURES)
def bearers_have_in_common(pairs: NamePairs, statistics: NameStatistics) -> Floats:
    """What the bearers of these names have in common beside the name."""
    return _log_share(pairs.in_common).T


@NAMESAKES.several(FOR, *MEASURES)
def bearers_against_rare_names(pairs: NamePairs, statistics: NameStatistics) -> Floats:
    """The same against the bearers of rare names, who show what the nodes of one entity have in common."""
    return (_log_share(pairs.in_common) - _log_share(statistics.in_common_if_rare)).T


@NAMESAKES.several(CONTEXT, *MEASURES)
def all_names_against_rare_names(pairs: NamePairs, statistics: NameStatistics) -> Floats:
    """How common namesakes are in this graph at all."""
    return _log_share(statistics.in_common) - _log_share(statistics.in_common_if_rare)


@NAMESAKES.feature(CONTEXT)
def sampled_pairs(pairs: NamePairs, statistics: NameStatistics) -> Floats:
    """How many pairs of bearers these estimates rest on."""
    return log_count(statistics.sampled_pairs, 300)


def _log_share(shares: np.ndarray) -> Floats:
    return np.asarray(np.log(shares + 0.01) / 2)
