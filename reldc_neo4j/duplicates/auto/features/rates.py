"""What this graph's rates say of a piece of evidence. These features follow those of its own family.

The rates are the m and u probabilities of Fellegi and Sunter: how often the piece shows each level of
agreement among duplicates, and among the other candidate pairs. They are counted twice for duplicates: for
all, and for those that *the rest* of the evidence finds by itself, which this piece cannot have biased.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints
from reldc_neo4j.engine.features import FeatureFamily, log_count


class LevelCounts(NamedTuple):
    """The expected numbers of pairs at each level, from no agreement to equal."""

    same: tuple[float, ...]
    same_by_the_rest: tuple[float, ...]
    different: tuple[float, ...]


def level_shares(counts: Sequence[float]) -> Floats:
    """Smoothed by one pair, spread over the levels."""
    return np.asarray((np.array(counts) + 1 / len(counts)) / (sum(counts) + 1))


# A pair enters only by its level, so these are computed once for each level.
RATES = FeatureFamily[Ints, LevelCounts]("rates")


@RATES.feature
def has_rates(levels: Ints, counts: LevelCounts) -> bool:
    """All these features are 0 for evidence that the fit did not meet."""
    return True


@RATES.several("all", "by the rest")
def match_weight(levels: Ints, counts: LevelCounts) -> list[Floats]:
    """The logarithm of m over u."""
    ratios = [level_shares(same) / level_shares(counts.different) for same in _of_duplicates(counts)]
    return [np.log(ratio[levels]).clip(-5, 5) / 3 for ratio in ratios]


@RATES.several("all", "by the rest")
def duplicates_that_agree_as_badly(levels: Ints, counts: LevelCounts) -> list[Floats]:
    """A clash counts much in a graph whose duplicates seldom clash."""
    return [_log_share(np.cumsum(level_shares(same))[levels]) for same in _of_duplicates(counts)]


@RATES.feature
def others_that_agree_as_well(levels: Ints, counts: LevelCounts) -> Floats:
    """Agreement counts little in a graph whose different entities often agree."""
    from_the_top = np.cumsum(level_shares(counts.different)[::-1])[::-1]
    return _log_share(from_the_top[levels])


@RATES.feature
def usual_level_of_duplicates(levels: Ints, counts: LevelCounts) -> float:
    """How tidy this piece of evidence is."""
    return float(level_shares(counts.same) @ np.linspace(0, 1, len(counts.same)))


@RATES.several("all", "by the rest")
def duplicates_counted(levels: Ints, counts: LevelCounts) -> list[Floats]:
    """How many pairs the rates rest on."""
    return [log_count(sum(same), 100) for same in _of_duplicates(counts)]


@RATES.several("count", "share")
def duplicates_at_this_level(levels: Ints, counts: LevelCounts) -> list[Floats]:
    """A few pairs at one level may all be relatives. Hundreds are how this graph's duplicates look."""
    duplicates = counts.same_by_the_rest
    return [log_count(duplicates, 100)[levels], _log_share(level_shares(duplicates)[levels])]


@RATES.feature
def duplicates_that_agree_fully(levels: Ints, counts: LevelCounts) -> float:
    """Their share at the two highest levels."""
    return float(level_shares(counts.same_by_the_rest)[-2:].sum())


REDUNDANCY = FeatureFamily[Sequence[Bools], Sequence[float]]("redundancy")


@REDUNDANCY.feature
def implied_by_other_evidence(agrees: Sequence[Bools], implied: Sequence[float]) -> Float32s | float:
    """Pieces that repeat each other, such as an address and its postcode, must count once.

    For each other piece, `agrees` says where it agrees, and `implied` how often different entities then agree
    in this piece too.
    """
    if not agrees:
        return 0.0
    chances = [where * np.float32(share) for where, share in zip(agrees, implied, strict=True)]
    return np.asarray(np.max(chances, axis=0))


def _of_duplicates(counts: LevelCounts) -> list[tuple[float, ...]]:
    return [counts.same, counts.same_by_the_rest]


def _log_share(shares: Floats) -> Floats:
    return np.asarray(np.log(shares).clip(-6) / 3)
