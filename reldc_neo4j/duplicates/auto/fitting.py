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
from reldc_neo4j.duplicates.auto.round_evidence import as_inputs, without_the_name
from reldc_neo4j.duplicates.auto.scoring import CandidateWeigher, WeighedPairs
from reldc_neo4j.engine.sampling import pair_keys, sample_by_key

_SAMPLED_PAIRS = 30_000


class FittedRule(NamedTuple):
    model: RuleModel
    namesakes: Namesakes


def fit_rule(
    state: ClusterState, candidates: Ints, weights: RuleWeights, place_keys: Ints
) -> tuple[FittedRule, WeighedPairs]:
    """Keeps the estimates that `weights` have. It must weigh the candidates, and returns them for reuse."""
    network = weights.networks.evidence
    cluster_keys = place_keys[state.pooled.first_places()]
    known = weights.estimated
    rates = known.rates if known else _fit_rates(state, candidates, network, cluster_keys)
    namesakes = _fit_namesakes(state, network, cluster_keys)

    weigher = CandidateWeigher(state, weights, namesakes, rates, candidates)
    weighed = weigher.weigh_candidates()
    model = known or estimate_rule_model(rates, weighed.graph, state.sizes, weigher.log_odds(state.decoys()))
    return FittedRule(model, namesakes), weighed


def _fit_rates(state: ClusterState, candidates: Ints, network: EvidenceNetwork, keys: Ints) -> Rates:
    sample = candidates[sample_by_key(pair_keys(keys, candidates), _SAMPLED_PAIRS)]
    evidence = state.describe(sample)
    nameless = as_inputs(state, sample, without_the_name(evidence), {})
    return estimate_rates(network, as_inputs(state, sample, evidence, {}), nameless, len(sample))


def _fit_namesakes(state: ClusterState, network: EvidenceNetwork, keys: Ints) -> Namesakes:
    pairs, names = pairs_of_bearers(state.pooled.values[0], keys)
    allowed = ~parted(state.barriers, pairs)
    nameless = as_inputs(state, pairs, without_the_name(state.describe(pairs)), {})
    return estimate_namesakes(network, nameless, names, allowed, state.name_rarities())
