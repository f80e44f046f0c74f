"""How this graph's duplicates agree, estimated without labels from a first guess at each candidate pair.

The guess comes from a network of its own, and is not iterated: feeding the result back lets a doubtful start
confirm itself.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.special import expit

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints
from reldc_neo4j.duplicates.auto.estimates import AgreementRates, Rates
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.features.rates import RATES, REDUNDANCY, LevelCounts
from reldc_neo4j.duplicates.auto.features.registry import RATE_INPUTS
from reldc_neo4j.duplicates.auto.network import EvidenceNetwork

_LEVEL_EDGES = np.array([1e-6, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.999])
_LEVELS = len(_LEVEL_EDGES) + 1
_AGREES = 0.75  # the agreement from which a piece counts as agreeing, for `implied_by`
_OF_THE_RECORD = ("record", "standing out")  # the families that compare whole records
_LEAST_IMPLIED = 0.01  # smaller shares are not stored


def estimate_rates(
    network: EvidenceNetwork, evidence: Sequence[Evidence], count: int
) -> dict[str, AgreementRates]:
    """`evidence` describes `count` candidate pairs, and `network` is the one that needs no rates."""
    encodings = network.encode(evidence, count)
    total = np.sum(encodings, axis=0)
    same = expit(network.decode(total))
    of_the_record = sum(
        encoding
        for encoding, piece in zip(encodings, evidence, strict=True)
        if piece.family in _OF_THE_RECORD
    )
    agrees = _agreeing(evidence, count)
    rates = {}
    for piece, encoding in zip(evidence, encodings, strict=True):
        # The whole record repeats every property, so it is left out with each of them.
        if piece.family in _OF_THE_RECORD:
            left_out = of_the_record
        elif piece.family == "property":
            left_out = encoding + of_the_record
        else:
            left_out = encoding
        # Squared, so that mainly those pairs count that the other evidence is sure of.
        same_by_the_rest = expit(network.decode((total - left_out)[piece.rows])) ** 2
        different = 1 - same[piece.rows]
        levels = _levels(piece)
        rates[piece.name] = AgreementRates(
            same=_tally(levels, same[piece.rows]),
            same_by_the_rest=_tally(levels, same_by_the_rest),
            different=_tally(levels, different),
            implied_by=_implied_by(piece, evidence, agrees, different),
        )
    return rates


def _implied_by(
    piece: Evidence, evidence: Sequence[Evidence], agrees: dict[str, Bools], different: Floats
) -> dict[str, float]:
    """For each other piece, how often different entities that agree in it agree in this one too."""
    shares = {}
    for other in evidence:
        if other is piece or other.family in _OF_THE_RECORD:
            continue
        agreeing_there = different * agrees[other.name][piece.rows]
        share = float(agreeing_there @ agrees[piece.name][piece.rows] / (agreeing_there.sum() + 1))
        if share >= _LEAST_IMPLIED:
            shares[other.name] = round(share, 3)
    return shares


def with_rates(evidence: Sequence[Evidence], rates: Rates, count: int) -> list[Evidence]:
    """Appends what the rates say of each pair; zeros for evidence that has none."""
    agrees = _agreeing(evidence, count)
    extended = []
    for piece in evidence:
        own_end = piece.features.shape[1]
        features = np.zeros((own_end + len(RATE_INPUTS), len(piece.rows)), np.float32)
        features[:own_end] = piece.features.T
        if piece.name in rates:
            rates_end = own_end + len(RATES.names)
            features[own_end:rates_end] = _rate_features(piece, rates[piece.name])
            features[rates_end:] = _redundancy_features(piece, rates[piece.name], agrees)
        extended.append(replace(piece, features=features.T))
    return extended


def _rate_features(piece: Evidence, rates: AgreementRates) -> Float32s:
    """[feature, row]"""
    counts = LevelCounts(tuple(rates.same), tuple(rates.same_by_the_rest), tuple(rates.different))
    return _features_by_level(counts).take(_levels(piece), axis=1)


@lru_cache(maxsize=256)
def _features_by_level(counts: LevelCounts) -> Float32s:
    return RATES.table(_LEVELS, np.arange(_LEVELS), counts).T


def _redundancy_features(piece: Evidence, rates: AgreementRates, agrees: dict[str, Bools]) -> Float32s:
    """[feature, row]"""
    others = [name for name in rates.implied_by if name in agrees]
    agreeing = [agrees[name][piece.rows] for name in others]
    return REDUNDANCY.table(len(piece.rows), agreeing, [rates.implied_by[name] for name in others]).T


def _levels(evidence: Evidence) -> Ints:
    if evidence.levels is not None:
        return evidence.levels
    return np.searchsorted(_LEVEL_EDGES, evidence.agreement, side="right")


def _tally(levels: Ints, weights: Floats) -> list[float]:
    return [round(count, 2) for count in np.bincount(levels, weights, _LEVELS).tolist()]


def _agreeing(evidence: Sequence[Evidence], count: int) -> dict[str, Bools]:
    """By the name of the evidence, for all pairs."""
    agrees = {piece.name: np.zeros(count, np.bool_) for piece in evidence}
    for piece in evidence:
        agrees[piece.name][piece.rows] = piece.agreement >= _AGREES
    return agrees
