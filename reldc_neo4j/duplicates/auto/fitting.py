"""Estimates what a rule's scores need to know of the whole graph. It runs once, before any merge."""

from typing import NamedTuple

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.duplicates.auto.barriers import parted
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.estimates import Rates, RuleModel, estimate_rule_model
from reldc_neo4j.duplicates.auto.model import RuleWeights
from reldc_neo4j.duplicates.auto.namesakes import Namesakes, estimate_namesakes, pairs_of_bearers
from reldc_neo4j.duplicates.auto.network import EvidenceNetwork
from reldc_neo4j.duplicates.auto.rates import estimate_rates
from reldc_neo4j.duplicates.auto.scoring import CandidateWeigher, WeighedPairs
from reldc_neo4j.engine.sampling import pair_keys, sample_by_key

_SAMPLED_PAIRS = 30_000


class FittedRule(NamedTuple):
    model: RuleModel
    namesakes: Namesakes


def fit_rule(
    state: ClusterState, candidates: Ints, weights: RuleWeights, place_keys: Ints
) -> tuple[FittedRule, WeighedPairs]:
    """Estimates what `weights` do not hold already. Also returns the weighed candidates, for round one."""
    first_guess = weights.networks.first_guess
    cluster_keys = place_keys[state.pooled.first_places()]
    known = weights.estimated
    rates = known.rates if known else _fit_rates(state, candidates, first_guess, cluster_keys)
    namesakes = _fit_namesakes(state, first_guess, cluster_keys)

    weigher = CandidateWeigher(state, weights.networks.evidence, namesakes, rates, candidates)
    weighed = weigher.weigh_candidates()
    model = known or estimate_rule_model(rates, weighed.graph, state.sizes, weigher.log_odds(state.decoys()))
    return FittedRule(model, namesakes), weighed


def _fit_rates(state: ClusterState, candidates: Ints, first_guess: EvidenceNetwork, keys: Ints) -> Rates:
    sample = candidates[sample_by_key(pair_keys(keys, candidates), _SAMPLED_PAIRS)]
    return estimate_rates(first_guess, state.describe(sample), len(sample))


def _fit_namesakes(state: ClusterState, first_guess: EvidenceNetwork, keys: Ints) -> Namesakes:
    pairs, names = pairs_of_bearers(state.pooled.values[0], keys)
    allowed = ~parted(state.barriers, pairs)
    return estimate_namesakes(first_guess, state.describe(pairs), names, allowed, state.name_rarities())
