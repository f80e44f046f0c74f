"""What corrects a pair's log-odds: each cluster's other candidates, and how common duplicates are here.

A *rival* of the pair (a, b) is a candidate of a that cannot be b too. An initial fits two given names, so it
is unsure of both. A third cluster that fits both a and b supports the pair instead.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import logit

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints, both
from reldc_neo4j.duplicates.auto.estimates import STEPS, RuleModel
from reldc_neo4j.engine.features import FeatureFamily, log_count

# A pair with lower log-odds is neither corrected, nor a rival, nor scored again unless a cluster changes.
HOPELESS = -6.0
_GREATEST_LEAD = 6
_LITTLE_DOUBT = 3.0  # log-odds


class ContestedPairs(NamedTuple):
    log_odds: Floats
    # These are [pair, side]. Log-odds are `HOPELESS` where the side has no such other candidate.
    excluded_rival: Float32s  # the log-odds of the best one that a constraint parts from the other side
    unlike_rival: Float32s  # of the best one that is unlike the other side
    best_other: Float32s
    rivalry: Float32s  # how surely some third cluster is this side and is not the other
    support: Float32s  # how surely some third cluster is both
    is_exclusive: Bools
    sizes: Ints
    doubts: Floats  # the expected share of wrong pairs inside the cluster


COMPETITION = FeatureFamily[ContestedPairs, RuleModel]("competition")


@COMPETITION.feature
def log_odds(pairs: ContestedPairs, statistics: RuleModel) -> Floats:
    """What the pair's own evidence says."""
    return pairs.log_odds / 4


@COMPETITION.of_each_side
def lead_on_an_excluded_rival(pairs: ContestedPairs, statistics: RuleModel) -> Floats:
    """At most one of the two candidates can be right."""
    return _lead(pairs, pairs.excluded_rival)


@COMPETITION.of_each_side
def lead_on_an_unlike_rival(pairs: ContestedPairs, statistics: RuleModel) -> Floats:
    """Probably only one of the two candidates is right."""
    return _lead(pairs, pairs.unlike_rival)


@COMPETITION.of_each_side
def lead_on_any_other(pairs: ContestedPairs, statistics: RuleModel) -> Floats:
    """Whether the pair is this side's best."""
    return _lead(pairs, pairs.best_other)


@COMPETITION.of_each_side
def rivalry(pairs: ContestedPairs, statistics: RuleModel) -> Floats:
    """A third cluster fits this side well, and the other side badly."""
    return pairs.rivalry / 4


@COMPETITION.feature
def support(pairs: ContestedPairs, statistics: RuleModel) -> Float32s:
    """A third cluster fits both sides."""
    return np.asarray(np.maximum(*pairs.support.T) / 4)


@COMPETITION.feature
def both_are_exclusive(pairs: ContestedPairs, statistics: RuleModel) -> Bools:
    """Each source holds an entity once."""
    return both(pairs.is_exclusive)


@COMPETITION.of_each_side
def cluster_size(pairs: ContestedPairs, statistics: RuleModel) -> Floats:
    """A large cluster resembles more by chance."""
    return log_count(pairs.sizes - 1, 100)


@COMPETITION.feature
def doubt_inside(pairs: ContestedPairs, statistics: RuleModel) -> Floats:
    """A cluster that grew by doubtful merges must not go on to swallow all that is like it."""
    return np.asarray(3 * np.sqrt(np.maximum(*pairs.doubts.T)))


@COMPETITION.several("expected", "with little doubt")
def duplicated_share(pairs: ContestedPairs, statistics: RuleModel) -> list[float]:
    """The prior: how many of this graph's nodes have a duplicate."""
    plain_nodes = np.interp(_LITTLE_DOUBT, STEPS, statistics.with_a_candidate)
    plain_share = (plain_nodes + 0.5) / (statistics.nodes + 1)
    return [np.clip(logit(share), -5, 3) / 3 for share in (statistics.duplicated, plain_share)]


@COMPETITION.feature
def graph_size(pairs: ContestedPairs, statistics: RuleModel) -> Floats:
    """How many nodes these estimates rest on."""
    return log_count(statistics.nodes, 300)


@COMPETITION.several("higher", "near")
def nodes_with_such_a_candidate(pairs: ContestedPairs, statistics: RuleModel) -> list[Floats]:
    """Where the pair lies among each node's best. A gap below it marks where the duplicates end."""
    higher = _higher(pairs, statistics.with_a_candidate)
    near = _near(pairs, statistics.with_a_candidate)
    return [np.log((nodes + 1) / (statistics.nodes + 2)).clip(-6) / 3 for nodes in (higher, near)]


@COMPETITION.feature
def has_decoys(pairs: ContestedPairs, statistics: RuleModel) -> bool:
    """Only a rule with `unique_per` has them."""
    return bool(statistics.with_a_decoy)


@COMPETITION.several("near", "higher")
def false_discovery_rate(pairs: ContestedPairs, statistics: RuleModel) -> list[Floats | float]:
    """How many decoys score like this pair, for each candidate that does."""
    if not statistics.with_a_decoy:
        return [0.0, 0.0]
    rates = [
        (count(pairs, statistics.with_a_decoy) + 1) / (count(pairs, statistics.with_a_candidate) + 2)
        for count in (_near, _higher)
    ]
    return [np.log(rate).clip(-5, 1) / 2 for rate in rates]


def _lead(pairs: ContestedPairs, other_log_odds: Float32s) -> Floats:
    lead = np.clip(pairs.log_odds[:, None] - other_log_odds, -_GREATEST_LEAD, _GREATEST_LEAD)
    return np.where(other_log_odds > HOPELESS, lead, _GREATEST_LEAD) / 4


def _higher(pairs: ContestedPairs, nodes_above: list[int]) -> Floats:
    return np.interp(pairs.log_odds - 0.5, STEPS, nodes_above)


def _near(pairs: ContestedPairs, nodes_above: list[int]) -> Floats:
    above_the_lower_end = np.interp(pairs.log_odds - 1.5, STEPS, nodes_above)
    above_the_upper_end = np.interp(pairs.log_odds + 1.5, STEPS, nodes_above)
    return above_the_lower_end - above_the_upper_end
