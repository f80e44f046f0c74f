"""Where a pair is met: what the graph and the two clusters are like, whatever their values say.

The *setting* gives the log-odds before any evidence. The features of the *pair* go to every piece of
evidence, which may then count for less, such as an address between two unlike names.
"""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints, both
from reldc_neo4j.duplicates.auto.network import SETTING
from reldc_neo4j.engine.features import AGAINST, CONTEXT, FOR, FeatureFamily, log_count

UNKNOWN_AGREEMENT = 0.5
_FEW_REPEATS = 0.04
_ENOUGH_NODES = 100


class RuleSetting(NamedTuple):
    clusters: int
    repeated_names: float  # the share of nodes whose name another node has too
    is_person: bool
    properties: int
    channels: int

    @property
    def has_unique_names(self) -> float:
        """From 0 to 1. It takes some dozens of nodes to show that."""
        return float(np.exp(-self.repeated_names / _FEW_REPEATS) * min(self.clusters / _ENOUGH_NODES, 1))


class ClusterPairs(NamedTuple):
    name_agreement: Float32s  # `UNKNOWN_AGREEMENT` where a name is missing
    names_conflict: Bools
    # These are [pair, side].
    sizes: Ints
    is_exclusive: Bools


GRAPH_SETTING = FeatureFamily[ClusterPairs, RuleSetting](SETTING)
PAIR = FeatureFamily[ClusterPairs, RuleSetting]("pair")


@PAIR.several(FOR, "plain", "some")
def name_agreement(pairs: ClusterPairs, setting: RuleSetting) -> list[Float32s]:
    """Without any likeness of the names, a shared value more likely belongs to a household or an office."""
    return [pairs.name_agreement, np.minimum(pairs.name_agreement / UNKNOWN_AGREEMENT, 1)]


@PAIR.feature(AGAINST)
def names_conflict(pairs: ClusterPairs, setting: RuleSetting) -> Bools:
    """Things that differ in a number or by a negation are relatives, which share most of what they have."""
    return pairs.names_conflict


@GRAPH_SETTING.feature(CONTEXT)
def graph_size(pairs: ClusterPairs, setting: RuleSetting) -> Floats:
    """The more clusters there are, the more resemble each other by chance."""
    return np.asarray(log_count(setting.clusters, 3000) - 1.5)


@PAIR.feature(CONTEXT)
@GRAPH_SETTING.feature(CONTEXT)
def repeated_names(pairs: ClusterPairs, setting: RuleSetting) -> float:
    """Many equal names mean many duplicates, or many namesakes."""
    return float(np.sqrt(setting.repeated_names))


@PAIR.feature(CONTEXT)
@GRAPH_SETTING.feature(CONTEXT)
def names_are_unique(pairs: ClusterPairs, setting: RuleSetting) -> float:
    """A writer may have joined the equal names already. Then it says nothing that none are left."""
    return setting.has_unique_names


@PAIR.feature(CONTEXT)
@GRAPH_SETTING.feature(CONTEXT)
def are_people(pairs: ClusterPairs, setting: RuleSetting) -> bool:
    """People have namesakes more often than things do, and change their names less."""
    return setting.is_person


@PAIR.several(CONTEXT, "properties", "channels")
@GRAPH_SETTING.several(CONTEXT, "properties", "channels")
def other_evidence(pairs: ClusterPairs, setting: RuleSetting) -> list[float]:
    """Where the rule has many pieces of evidence, they repeat each other, and duplicates show more."""
    return [1 / setting.properties, 1 / (1 + setting.channels)]


@PAIR.of_each_side(CONTEXT)
@GRAPH_SETTING.of_each_side(CONTEXT)
def cluster_size(pairs: ClusterPairs, setting: RuleSetting) -> Floats:
    """A large cluster has shown more of its entity, and resembles more by chance."""
    return log_count(pairs.sizes - 1, 100)


@PAIR.feature(CONTEXT)
@GRAPH_SETTING.feature(CONTEXT)
def are_exclusive(pairs: ClusterPairs, setting: RuleSetting) -> Bools:
    """Each source holds an entity once."""
    return both(pairs.is_exclusive)
