"""Which nodes come into one part."""

import numpy as np
import pytest

from reldc_neo4j.compute.spool import Spool
from reldc_neo4j.duplicates.parts.blocking_keys import HeldKeys, blocking_keys
from reldc_neo4j.duplicates.parts.partitioning import NO_PART, partition
from tests.duplicates.auto.worlds import SHAPES


def spooled(*pages):
    spool = Spool()
    for page in pages:
        spool.append(page)
    return spool


@pytest.mark.parametrize("seed", range(5))
def test_no_part_overflows_whatever_the_keys(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(4, size=400) * 10
    nodes = np.flatnonzero(sizes)
    strong, weak = (HeldKeys(rng.zipf(1.3, 500), rng.choice(nodes, 500)) for _ in range(2))
    parts = partition(sizes, nodes[-3:], spooled(strong), spooled(weak), 900)
    assert ((parts == NO_PART) == (sizes == 0)).all()
    assert np.bincount(parts[nodes], sizes[nodes]).max() <= 900
    assert parts[nodes[-3:]].tolist() == [0, 0, 0]


@pytest.mark.parametrize("shape", SHAPES)
def test_duplicates_mostly_stay_together(shape):
    world, label = shape()
    problem = world.problem()
    nodes, sizes = problem.rule(label), np.zeros(problem.graph.node_count, np.int64)
    sizes[nodes.nodes], keys = 1, blocking_keys(nodes)
    parts = partition(sizes, nodes.nodes[:0], spooled(keys.strong), spooled(keys.weak), len(nodes) // 3)
    entities = np.array([str(world.entities[problem.graph.element_ids[node]]) for node in nodes.nodes])
    same = np.triu(entities[:, None] == entities, 1)
    assert parts.max() >= 2
    assert (parts[nodes.nodes][:, None] == parts[nodes.nodes])[same].mean() > 0.95
