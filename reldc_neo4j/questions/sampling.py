"""Random samples of what `apply` would do, and what the verdicts on them prove."""

import random
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate
from math import comb, isqrt

from reldc_neo4j.applying.audit import CONFIDENCE


def count_pairs(groups: Sequence[Sequence[str]]) -> int:
    return sum(comb(len(group), 2) for group in groups)


def sample_pairs(
    groups: Sequence[Sequence[str]], count: int, rng: random.Random
) -> list[tuple[int, str, str]]:
    """Each pair within a group is as likely as any other. Gives its group and its two members."""
    starts = [0, *accumulate(comb(len(group), 2) for group in groups)]
    drawn = []
    for number in rng.sample(range(starts[-1]), min(count, starts[-1])):
        group = bisect_right(starts, number) - 1
        # The pairs of a group are numbered (0, 1), (0, 2), (1, 2), (0, 3) and so on. This inverts that.
        later = (1 + isqrt(1 + 8 * (number - starts[group]))) // 2
        drawn.append((group, groups[group][number - starts[group] - comb(later, 2)], groups[group][later]))
    return drawn


def precision_interval(right: int, judged: int, population: int) -> tuple[float, float]:
    """The exact interval of Clopper and Pearson, in its form for a sample without replacement."""
    low, high = (_least_total(hits, judged, population) / population for hits in (right, judged - right))
    return low, 1 - high


def _least_total(hits: int, drawn: int, population: int) -> int:
    """The fewest hits in the population with which a sample of `drawn` plausibly has `hits` or more."""
    # It takes half a second to import, and few commands need it.
    from scipy.stats import hypergeom

    def is_plausible(total: int) -> bool:
        return bool(hypergeom.sf(hits - 1, population, total, drawn) > (1 - CONFIDENCE) / 2)

    return hits + bisect_left(range(hits, population - drawn + hits), True, key=is_plausible)
