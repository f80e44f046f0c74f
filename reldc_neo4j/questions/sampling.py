"""Random samples of what `apply` would do, and what the verdicts on them prove."""

import random
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from math import comb, isqrt

from scipy.special import betaincinv

from reldc_neo4j.applying.audit import CONFIDENCE


def count_pairs(groups: Sequence[Sequence[str]]) -> int:
    return sum(comb(len(group), 2) for group in groups)


def sample_pairs(
    groups: Sequence[Sequence[str]], count: int, rng: random.Random
) -> list[tuple[int, str, str]]:
    """Each pair within a group is as likely as any other. Gives its group and its two members."""
    starts, drawn = [0, *accumulate(comb(len(group), 2) for group in groups)], []
    for number in rng.sample(range(starts[-1]), min(count, starts[-1])):
        group = bisect_right(starts, number) - 1
        later = (1 + isqrt(1 + 8 * (number - starts[group]))) // 2
        drawn.append((group, groups[group][number - starts[group] - comb(later, 2)], groups[group][later]))
    return drawn


def precision_interval(right: int, judged: int, population: int) -> tuple[float, float]:
    """The exact interval of Clopper and Pearson, within what the unjudged rest could change at most."""
    wrong, tail = judged - right, (1 - CONFIDENCE) / 2
    low = float(betaincinv(right, wrong + 1, tail)) if right else 0.0
    high = float(betaincinv(right + 1, wrong, 1 - tail)) if wrong else 1.0
    return max(low, right / population), min(high, 1 - wrong / population)
