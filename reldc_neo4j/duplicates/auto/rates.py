"""How this graph's duplicates agree, estimated without labels from a first guess at each candidate pair.

These are the m and u probabilities of Fellegi and Sunter: how often a piece of evidence shows each level of
agreement among duplicates (m), and among the other candidate pairs (u). The network reads them as features,
so a clash counts much in a graph whose duplicates seldom clash. The guess comes from a network of its own,
and is not iterated: feeding the result back lets a doubtful start confirm itself.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.special import expit

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints
from reldc_neo4j.duplicates.auto.features import Evidence, log_count
from reldc_neo4j.duplicates.auto.model import AgreementRates
from reldc_neo4j.duplicates.auto.network import EvidenceNetwork

_LEVEL_EDGES = np.array([1e-6, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.999])
LEVELS = len(_LEVEL_EDGES) + 1
RATE_FEATURES = 13
_AGREES = 0.75
_OF_THE_RECORD = ("record", "standing out")

Rates = Mapping[str, AgreementRates]  # by the name of the evidence


def estimate_rates(
    network: EvidenceNetwork, evidence: Sequence[Evidence], count: int
) -> dict[str, AgreementRates]:
    """`evidence` describes `count` candidate pairs, and `network` is the one that needs no rates."""
    agrees, encoded = _agreeing(evidence, count).astype(np.float64), network.encode(evidence, count)
    total, rates = np.sum(encoded, axis=0), {}
    same = expit(network.decode(total))
    whole = np.sum(
        [part for part, one in zip(encoded, evidence, strict=True) if one.family in _OF_THE_RECORD], axis=0
    )
    for number, (one, part) in enumerate(zip(evidence, encoded, strict=True)):
        # The whole record repeats every property, so it is left out with each of them.
        left_out = whole if one.family in _OF_THE_RECORD else part + whole * (one.family == "property")
        # Squared, so that the pairs count of which the rest is sure.
        by_the_rest = expit(network.decode((total - left_out)[one.rows])) ** 2
        levels, own = _levels(one), same[one.rows]
        others = agrees[one.rows] * (1 - own)[:, None]
        implied = (agrees[one.rows, number] @ others) / (others.sum(axis=0) + 1)
        rates[one.name] = AgreementRates(
            same=_tally(levels, own),
            same_by_the_rest=_tally(levels, by_the_rest),
            different=_tally(levels, 1 - own),
            implied_by={
                other.name: round(float(share), 3)
                for other, share in zip(evidence, implied, strict=True)
                if other is not one and other.family not in _OF_THE_RECORD and share >= 0.01
            },
        )
    return rates


def with_rates(evidence: Sequence[Evidence], rates: Rates, count: int) -> list[Evidence]:
    """Appends what the rates say of each pair's level of agreement; zeros for evidence that has none."""
    agrees, extended = _agreeing(evidence, count), []
    for one in evidence:
        width = one.features.shape[1]
        features = np.zeros((width + RATE_FEATURES, len(one.rows)), np.float32)
        features[:width] = one.features.T
        if own := rates.get(one.name):
            by_level = _level_features(*map(tuple, (own.same, own.same_by_the_rest, own.different)))
            features[width:-1] = by_level.take(_levels(one), axis=1)
            # Properties that repeat each other, such as an address and its postcode, must count once.
            for number, other in enumerate(evidence):
                if share := own.implied_by.get(other.name):
                    np.maximum(features[-1], agrees[one.rows, number] * np.float32(share), out=features[-1])
        extended.append(replace(one, features=features.T))
    return extended


@lru_cache(maxsize=256)
def _level_features(*tallies: tuple[float, ...]) -> Float32s:
    """[feature, level], from the three tallies of `AgreementRates`."""
    (same_counts, counts_by_the_rest, _), (same, by_the_rest, different) = tallies, map(level_shares, tallies)
    features = [
        np.ones(LEVELS),
        np.log(same / different).clip(-5, 5) / 3,
        np.log(by_the_rest / different).clip(-5, 5) / 3,
        np.log(np.cumsum(same)).clip(-6) / 3,
        np.log(np.cumsum(by_the_rest)).clip(-6) / 3,
        np.log(np.cumsum(different[::-1])[::-1]).clip(-6) / 3,
        np.full(LEVELS, same @ np.linspace(0, 1, LEVELS)),
        np.full(LEVELS, log_count(sum(same_counts), 100)),
        np.full(LEVELS, log_count(sum(counts_by_the_rest), 100)),
        # A few pairs at one level may all be relatives. Hundreds are how this graph's duplicates look.
        log_count(counts_by_the_rest, 100),
        np.log(by_the_rest).clip(-6) / 3,
        np.full(LEVELS, by_the_rest[-2:].sum()),
    ]
    return np.array(features, np.float32)


def level_shares(counts: Sequence[float]) -> Floats:
    """Smoothed by one pair, spread over the levels."""
    shares: Floats = (np.array(counts) + 1 / LEVELS) / (sum(counts) + 1)
    return shares


def _levels(evidence: Evidence) -> Ints:
    if evidence.levels is not None:
        return evidence.levels
    return np.searchsorted(_LEVEL_EDGES, evidence.agreement, side="right")


def _tally(levels: Ints, weights: Floats) -> list[float]:
    return [round(count, 2) for count in np.bincount(levels, weights, LEVELS).tolist()]


def _agreeing(evidence: Sequence[Evidence], count: int) -> np.ndarray:
    agrees = np.zeros((count, len(evidence)), np.bool_, order="F")
    for number, one in enumerate(evidence):
        agrees[one.rows, number] = one.agreement >= _AGREES
    return agrees
