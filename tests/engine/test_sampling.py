from collections import Counter

import numpy as np
import pytest

from reldc_neo4j.engine.sampling import distinct_keys, pair_keys, random_partners, sample_by_key


@pytest.mark.parametrize("seed", range(5))
def test_new_items_displace_at_most_as_many_from_a_sample_in_any_order(seed):
    rng = np.random.default_rng(seed)
    keys = rng.integers(2**62, size=1000)
    grown = rng.permutation(np.append(keys, rng.integers(2**62, size=10)))
    before, after = (set(some[sample_by_key(some, 100)].tolist()) for some in (keys, grown))
    assert len(before) == len(after) == 100
    assert len(before - after) <= 10
    assert (after - before).isdisjoint(keys.tolist())


def test_a_sample_of_running_numbers_is_spread_evenly():
    counts = np.bincount(sample_by_key(np.arange(10_000), 2000) // 1000)
    assert 150 < counts.min() <= counts.max() < 250


def test_equal_contents_get_different_keys_that_other_items_do_not_change():
    keys = distinct_keys(np.array([7, 3, 7, 7]))
    assert len(set(keys.tolist())) == 4
    assert distinct_keys(np.array([5, 7, 3, 9, 7, 7]))[[1, 2, 4, 5]].tolist() == keys.tolist()


def test_the_key_of_a_pair_does_not_depend_on_its_order():
    forward, backward, other = pair_keys(np.array([10, 20, 30]), np.array([[0, 1], [1, 0], [0, 2]]))
    assert forward == backward != other


@pytest.mark.parametrize("count", [0, 1, 200])
def test_partners_form_a_circle_in_each_group(count):
    rng = np.random.default_rng(0)
    keys, groups = rng.integers(2**62, size=count), rng.integers(30, size=count)
    pairs = random_partners(keys, groups, draw=0)
    assert sorted(pairs[:, 0]) == sorted(pairs[:, 1]) == list(range(count))
    assert (groups[pairs[:, 0]] == groups[pairs[:, 1]]).all()
    sizes = Counter(groups.tolist())
    assert all((item == partner) == (sizes[groups[item]] == 1) for item, partner in pairs.tolist())


def test_a_new_item_breaks_one_pair_of_partners():
    keys = np.random.default_rng(0).integers(2**62, size=51)
    before, after = (
        set(map(tuple, random_partners(keys[:count], np.zeros(count, int), 3).tolist())) for count in (50, 51)
    )
    assert len(before - after) == 1
