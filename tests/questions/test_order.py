"""Which questions are asked, and what a sample proves."""

import random
from collections import Counter
from datetime import UTC, datetime
from itertools import combinations

import pytest
from scipy.stats import binom, hypergeom

from reldc_neo4j.duplicates.changes import Cluster, Doubt
from reldc_neo4j.graph.verdicts import PairVerdicts, Verdict
from reldc_neo4j.questions.order import SURE_EVERY, StoredAnswer, duplicate_items, in_order, reference_items
from reldc_neo4j.questions.sampling import precision_interval, sample_pairs
from reldc_neo4j.questions.sides import open_sides


def cluster(uid, sure, *doubtful):
    """`doubtful` holds a (size, score) for each group that hangs on the core."""
    core = {f"{uid}{n}": 1 - n / 1000 for n in range(sure)}
    rest = {f"{uid}-{score}-{n}": score for size, score in doubtful for n in range(size)}
    return Cluster(uid, "r", "uncertain" if rest else "resolved", core | rest, uid, dict.fromkeys(core, 0))


def said(*claims):
    return PairVerdicts(Verdict("", kind, "", datetime.now(UTC), (a, b)) for kind, a, b in claims)


def test_a_cluster_is_asked_about_by_its_doubts():
    stored = cluster("a", 5, (1, 0.9), (3, 0.6))
    first, second, *sure = open_sides(stored, said())
    assert (len(first.these), len(first.those), first.chance) == (5, 3, 0.6)
    assert second.representatives == ("a0", "a-0.9-0")
    assert all(sides.is_sure and not set(sides.these) & set(sides.those) for sides in sure)
    assert open_sides(stored, said(("same", *first.representatives)))[0] == second
    assert open_sides(stored, said(("different", *first.representatives))) == []


def test_large_doubts_come_first_with_variety_and_a_sure_one_now_and_then():
    clusters = [cluster("big", 20, (2, 0.55), (2, 0.6)), cluster("sure", 9)]
    clusters += [cluster(f"c{n}-", 2, (1, 0.6)) for n in range(12)]
    doubts = [Doubt("r", "big0", "x", 0.45, "near big"), Doubt("r", "y", "z", 0.2, "far")]
    order = [item.id for item in in_order(duplicate_items(clusters, doubts, said()))]
    assert order[0] == "big"
    assert len(set(order[:SURE_EVERY])) == SURE_EVERY
    assert order[SURE_EVERY - 1] == "sure"
    assert Counter(order).items() >= {"big": 2, "near big": 1, "far": 1}.items()


def test_one_reference_speaks_for_those_with_its_text():
    answers = [StoredAnswer(f"often{n}", "r", "Paris", "p", 0.7 + n / 100, False, False) for n in range(5)]
    answers += [StoredAnswer("once", "r", "Rome", "q", 0.5, False, False)]
    assert [item.id for item in in_order(reference_items(answers))][:2] == ["often2", "once"]
    answers += [StoredAnswer(f"judged{n}", "r", "paris", "p", 1, True, True) for n in range(3)]
    assert next(in_order(reference_items(answers))).id == "once"


def test_a_whole_sample_holds_each_pair_once():
    groups = [list("ab"), list("c"), list("defgh"), list("ijk")]
    drawn = sample_pairs(groups, 100, random.Random(0))
    assert sorted(drawn) == [(n, *pair) for n, group in enumerate(groups) for pair in combinations(group, 2)]


@pytest.mark.parametrize("precision", [0.5, 0.8, 0.9, 0.97, 0.99, 1])
def test_the_interval_holds_the_precision(precision):
    intervals = [precision_interval(right, 100, 10**6) for right in range(101)]
    held = [
        binom.pmf(n, 100, precision) for n, (low, high) in enumerate(intervals) if low <= precision <= high
    ]
    assert sum(held) >= 0.95
    assert all(high - low < 0.1 for low, high in intervals[96:])


@pytest.mark.parametrize("population", [20, 21, 60])
def test_the_interval_holds_every_precision_of_a_small_population(population):
    intervals = [precision_interval(right, 20, population) for right in range(21)]
    for total in range(population + 1):
        held = [low - 1e-9 <= total / population <= high + 1e-9 for low, high in intervals]
        assert hypergeom.pmf(range(21), population, total, 20) @ held >= 0.95
    assert precision_interval(15, 20, 20) == (0.75, 0.75)
