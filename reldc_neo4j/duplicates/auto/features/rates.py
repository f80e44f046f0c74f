"""What this graph's rates say of a piece of evidence. These features follow those of its own family.

The rates are the m and u probabilities of Fellegi and Sunter: how often the piece shows each level of
agreement among duplicates, and among the other candidate pairs. They are counted twice for duplicates: for
all, and for those that *the rest* of the evidence finds by itself, which this piece cannot have biased.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.engine.features import AGAINST, CONTEXT, FOR, FeatureFamily, log_count


class LevelCounts(NamedTuple):
    """The expected numbers of pairs at each level, from no agreement to equal."""

    same: tuple[float, ...]
    same_by_the_rest: tuple[float, ...]
    different: tuple[float, ...]
    implied: tuple[float, ...]  # by other pieces: how often different entities that agree there agree here
    of_neighbours: bool


def level_shares(counts: Sequence[float]) -> Floats:
    """Smoothed by one pair, spread over the levels."""
    return np.asarray((np.array(counts) + 1 / len(counts)) / (sum(counts) + 1))


# A pair enters only by its level, so these are computed once for each level.
RATES = FeatureFamily[Ints, LevelCounts]("rates")


@RATES.feature(CONTEXT)
def has_rates(levels: Ints, counts: LevelCounts) -> bool:
    """All these features are 0 for evidence that the fit did not meet."""
    return True


@RATES.several(FOR, "all", "by the rest")
def duplicates_that_agree_as_badly(levels: Ints, counts: LevelCounts) -> list[Floats]:
    """A clash counts much in a graph whose duplicates seldom clash."""
    return [_log_share(np.cumsum(level_shares(same))[levels]) for same in _of_duplicates(counts)]


@RATES.feature(AGAINST)
def others_that_agree_as_well(levels: Ints, counts: LevelCounts) -> Floats:
    """Agreement counts little in a graph whose different entities often agree."""
    from_the_top = np.cumsum(level_shares(counts.different)[::-1])[::-1]
    return _log_share(from_the_top[levels])


@RATES.feature(CONTEXT)
def usual_level_of_duplicates(levels: Ints, counts: LevelCounts) -> float:
    """How tidy this piece of evidence is."""
    return float(level_shares(counts.same) @ np.linspace(0, 1, len(counts.same)))


@RATES.several(CONTEXT, "all", "by the rest")
def duplicates_counted(levels: Ints, counts: LevelCounts) -> list[Floats]:
    """How many pairs the rates rest on."""
    return [log_count(sum(same), 100) for same in _of_duplicates(counts)]


@RATES.feature(CONTEXT)
def duplicates_that_agree_fully(levels: Ints, counts: LevelCounts) -> float:
    """Their share at the two highest levels."""
    return float(level_shares(counts.same_by_the_rest)[-2:].sum())


@RATES.several(FOR, "all", "by the rest")
def match_weight(levels: Ints, counts: LevelCounts) -> list[Floats]:
    """The logarithm of m over u, smoothed so that it never falls as the agreement rises."""
    weights = [_match_weights(same, counts) for same in _of_duplicates(counts)]
    rising = [np.maximum.accumulate(own) + np.minimum.accumulate(own[::-1])[::-1] for own in weights]
    return [own[levels] / 2 for own in rising]


@RATES.feature(FOR)
def match_weight_of_neighbours(levels: Ints, counts: LevelCounts) -> Floats | float:
    """Unsmoothed, since sharing a neighbour may speak against a pair, as for two authors of one paper."""
    return _match_weights(counts.same_by_the_rest, counts)[levels] if counts.of_neighbours else 0.0


@RATES.several(CONTEXT, "most", "in all")
def repeated_by_other_evidence(levels: Ints, counts: LevelCounts) -> list[Floats | float]:
    """Pieces that repeat each other, such as a country as a property and as a neighbour, must count once."""
    return [max(counts.implied, default=0.0), log_count(3 * sum(counts.implied))]


def _match_weights(same: Sequence[float], counts: LevelCounts) -> Floats:
    return np.asarray(np.log(level_shares(same) / level_shares(counts.different)).clip(-5, 5) / 3)


def _of_duplicates(counts: LevelCounts) -> list[tuple[float, ...]]:
    return [counts.same, counts.same_by_the_rest]


def _log_share(shares: Floats) -> Floats:
    return np.asarray(np.log(shares).clip(-6) / 3)
