"""How this graph's duplicates agree, estimated without labels from a first guess at each candidate pair.

The guess is the network's own without any rates, and is not iterated: feeding the result back lets a doubtful
start confirm itself.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.special import expit, logit

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints
from reldc_neo4j.duplicates.auto import relations
from reldc_neo4j.duplicates.auto.estimates import AgreementRates, Rates
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.features.properties import NAME
from reldc_neo4j.duplicates.auto.features.rates import RATES, LevelCounts, level_shares
from reldc_neo4j.duplicates.auto.network import SETTING, EvidenceNetwork

_LEVEL_EDGES = np.array([1e-6, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.999])
_LEVELS = len(_LEVEL_EDGES) + 1
_AGREES = 0.75
_OF_THE_RECORD = ("record", "standing out")
WITH_THE_NAME = (NAME, "mention", *_OF_THE_RECORD)  # the families that hold it
_LEAST_IMPLIED = 0.01


def estimate_rates(
    network: EvidenceNetwork, evidence: Sequence[Evidence], nameless: Sequence[Evidence], count: int
) -> dict[str, AgreementRates]:
    """`evidence` describes `count` candidate pairs, and `nameless` the same as if they had no names."""
    encodings = network.encodings(evidence, count)
    total = np.sum(encodings, axis=0)
    same = expit(network.decode(total))
    by_all_but_the_name = network.log_odds(nameless, count)
    pieces = list(zip(evidence, encodings, strict=True))
    of_the_record = sum(encoding for piece, encoding in pieces if piece.family in _OF_THE_RECORD)
    agrees = _agreeing(evidence, count)
    rates = {}
    for piece, encoding in pieces:
        if piece.family == SETTING:
            continue
        # The whole record repeats every property, so it is left out with each of them.
        if piece.family == NAME:
            by_the_rest = by_all_but_the_name
        elif piece.family in _OF_THE_RECORD:
            by_the_rest = network.decode(total - of_the_record)
        else:
            by_the_rest = network.decode(total - encoding - of_the_record * (piece.family == "property"))
        # Squared, so that the pairs count of which the rest is sure.
        same_by_the_rest = expit(by_the_rest[piece.rows]) ** 2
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
        if other is piece or other.family in WITH_THE_NAME:
            continue
        agreeing_there = different * agrees[other.name][piece.rows]
        share = float(agreeing_there @ agrees[piece.name][piece.rows] / (agreeing_there.sum() + 1))
        if share >= _LEAST_IMPLIED:
            shares[other.name] = round(share, 3)
    return shares


def rate_features(piece: Evidence, rates: AgreementRates) -> Float32s:
    """[feature, row]"""
    counts = LevelCounts(
        same=tuple(rates.same),
        same_by_the_rest=tuple(rates.same_by_the_rest),
        different=tuple(rates.different),
        implied=tuple(rates.implied_by.values()),
        of_neighbours=piece.family == "neighbours",
    )
    return _features_by_level(counts).take(_levels(piece), axis=1)


def clash_log_odds(evidence: Sequence[Evidence], rates: Rates, count: int) -> Floats:
    """The log-odds that a duplicate agrees as badly, summed over the properties that clash."""
    log_odds = np.zeros(count)
    for piece in evidence:
        if piece.levels is not None and (own := rates.get(piece.name)):
            by_level = np.zeros(_LEVELS)
            as_bad = np.cumsum(level_shares(own.same))[: relations.NUMBER_ADDED + 1]
            by_level[: len(as_bad)] = np.minimum(logit(as_bad), 0)
            log_odds[piece.rows] += by_level[piece.levels]
    return log_odds


@lru_cache(maxsize=256)
def _features_by_level(counts: LevelCounts) -> Float32s:
    return RATES.table(_LEVELS, np.arange(_LEVELS), counts).T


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
