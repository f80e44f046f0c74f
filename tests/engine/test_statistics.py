from collections import Counter

import numpy as np
import pytest

from reldc_neo4j.engine.statistics import GraphCounts, PartStatistics


def part_with(words, whole):
    statistics = PartStatistics(whole)
    statistics.declare("words", lambda: words)
    return statistics


def summed(parts):
    whole = GraphCounts()
    for words, counts in parts:
        statistics = part_with(words, GraphCounts())
        assert statistics.counts("holders", "words", counts).tolist() == counts.tolist()
        assert statistics.total("nodes", counts.sum()) == counts.sum()
        whole.add(statistics.own_counts())
    whole.forget_unshared()
    return whole


@pytest.mark.parametrize("seed", range(5))
def test_each_part_counts_as_the_whole_graph_does(seed):
    rng = np.random.default_rng(seed)
    parts = [(rng.choice(60, size, replace=False), rng.integers(1, 9, size)) for size in (20, 0, 35, 5)]
    expected = Counter()
    for words, counts in parts:
        expected.update(dict(zip(words.tolist(), counts.tolist(), strict=True)))
    whole = summed(parts)
    for words, counts in parts:
        statistics = part_with(words, whole)
        assert statistics.counts("holders", "words", counts).tolist() == [expected[word] for word in words]
        assert statistics.total("nodes", counts.sum()) == expected.total()
    assert len(whole.by_key["holders"].keys) < len(expected)


def test_the_other_parts_are_taken_to_merge_as_this_one_does():
    words, first = np.array([1, 2]), np.array([6, 2])
    statistics = part_with(words, summed([(words, first), (np.array([2, 3]), np.array([10, 2]))]))
    assert (statistics.counts("holders", "words", first).tolist(), statistics.total("nodes", 8)) == (
        [6, 12],
        20,
    )
    halved = statistics.counts("holders", "words", np.array([2, 2]))
    assert (halved.tolist(), statistics.total("nodes", 4)) == ([2, 7], 10)
