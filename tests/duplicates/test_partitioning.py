"""Which nodes come into one part."""

import numpy as np
import pytest

from reldc_neo4j.compute.spool import Spool
from reldc_neo4j.config import DuplicateRule
from reldc_neo4j.duplicates.parts.blocking_keys import HeldKeys, SeenTexts, blocking_keys
from reldc_neo4j.duplicates.parts.partitioning import NO_PART, partition
from reldc_neo4j.duplicates.problem import RuleNodes
from tests.duplicates.auto.worlds import SHAPES


def spooled(*pages):
    spool = Spool()
    for page in pages:
        spool.append(page)
    return spool


def keys_in_pages(nodes, page, slots):
    seen, places = SeenTexts(slots), np.arange(len(nodes))
    return [blocking_keys(nodes.take(places[first : first + page]), seen) for first in places[::page]]


def parts_by(pages, sizes, capacity):
    equal, strong, weak, _ = zip(*pages, strict=True)
    nobody = np.zeros(0, np.int64)
    return partition(sizes, nobody, [spooled(*equal), spooled(*strong)], spooled(*weak), capacity)


def keys_of_nodes(pages, kind):
    """Those of a node itself, and of each node with the same text."""
    equal, held = (HeldKeys.joined(getattr(page, own) for page in pages) for own in ("equal", kind))
    texts = dict(zip(equal.holders.tolist(), equal.keys.tolist(), strict=True))
    return {
        (node, key)
        for key, holder in zip(held.keys.tolist(), held.holders.tolist(), strict=True)
        for node in texts
        if texts[node] == texts[holder]
    }


def people(names, tenants):
    rule = DuplicateRule(label="Person", match={"name": "person"}, scope=["tenant"])
    return RuleNodes("people", rule, np.arange(len(names)), {"name": names, "tenant": tenants})


@pytest.mark.parametrize("slots", [0, 3, 1000])
@pytest.mark.parametrize("page", [1, 7, 60])
def test_a_remembered_text_has_the_keys_of_one_that_is_read_anew(page, slots):
    rng = np.random.default_rng(page)
    texts = ["Ann Lee", "Lee, Ann", "A. Lee", "Ann Leigh", "Bob Stone", "R. Stone", "n/a", None]
    nodes = people(rng.choice(texts, 60).tolist(), rng.choice(["x", "y"], 60).tolist())
    anew = [blocking_keys(nodes.take(np.array([place])), SeenTexts(1)) for place in range(len(nodes))]
    pages = keys_in_pages(nodes, page, slots)
    for kind in ("strong", "weak"):
        assert keys_of_nodes(pages, kind) == keys_of_nodes(anew, kind) != set()
    assert [key for own in pages for key in own.names] == [own.names[0] for own in anew]


def test_a_name_is_read_once_in_each_scope():
    pages = keys_in_pages(people(["Ann Lee"] * 4 + ["A. Lee"], ["x", "x", "y", "x", "y"]), 2, 1000)
    assert set(HeldKeys.joined(page.strong for page in pages).holders.tolist()) == {0, 2, 4}
    parts = parts_by(pages, np.ones(5, np.int64), 3)
    assert parts[0] == parts[1] == parts[3] != parts[2] == parts[4]


@pytest.mark.parametrize("seed", range(5))
def test_nodes_that_share_keys_are_in_one_part_if_they_fit(seed):
    rng = np.random.default_rng(seed)
    groups, keys = rng.integers(40, size=300), rng.integers(-(2**63), 2**63, size=40)
    pages = [HeldKeys(keys[groups[own]], own) for own in np.split(rng.permutation(300), 3)]
    parts = partition(np.ones(300, np.int64), groups[:0], [spooled(*pages)], spooled(), 50)
    assert parts.max() >= 5
    assert all(len(set(parts[groups == group])) == 1 for group in set(groups))


@pytest.mark.parametrize("seed", range(5))
def test_no_part_overflows_whatever_the_keys(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(4, size=400) * 10
    nodes = np.flatnonzero(sizes)
    strong, weak = (HeldKeys(rng.zipf(1.3, 500), rng.choice(nodes, 500)) for _ in range(2))
    parts = partition(sizes, nodes[-3:], [spooled(strong)], spooled(weak), 900)
    assert ((parts == NO_PART) == (sizes == 0)).all()
    assert np.bincount(parts[nodes], sizes[nodes]).max() <= 900
    assert parts[nodes[-3:]].tolist() == [0, 0, 0]


@pytest.mark.parametrize("shape", SHAPES)
def test_duplicates_mostly_stay_together(shape):
    world, label = shape()
    problem = world.problem()
    nodes, sizes = problem.rule(label), np.zeros(problem.graph.node_count, np.int64)
    sizes[nodes.nodes] = 1
    parts = parts_by(keys_in_pages(nodes, len(nodes) // 2, len(nodes)), sizes, len(nodes) // 3)
    entities = np.array([str(world.entities[problem.graph.element_ids[node]]) for node in nodes.nodes])
    same = np.triu(entities[:, None] == entities, 1)
    assert parts.max() >= 2
    assert (parts[nodes.nodes][:, None] == parts[nodes.nodes])[same].mean() > 0.95
