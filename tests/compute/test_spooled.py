"""A graph on disk gives the parts that the same graph in memory would."""

import errno
import random
import tempfile

import numpy as np
import pytest

from reldc_neo4j.compute.spool import Spool
from reldc_neo4j.errors import ReldcError
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.graph.spooled import SpooledGraph, SpooledTable


@pytest.mark.parametrize("seed", range(5))
def test_a_cut_has_its_nodes_and_the_relationships_that_touch_complete_ones(seed):
    rng, graph, labels, links = random.Random(seed), SpooledGraph("RS", "p"), {}, []
    for page in range(4):
        labels |= dict.fromkeys(nodes := [f"{page}.{n}" for n in range(8)], (rng.choice("AB"),))
        graph.add_nodes(labels[nodes[0]], nodes)
    for name in "RSR":
        own = [(*rng.choices([*labels, "gone"], k=2), rng.random()) for _ in range(30)]
        graph.add_relationships(name, *zip(*own, strict=True))
        links += [(name, *link) for link in own]
    nodes, complete = set(rng.sample(list(labels), 20)), set(rng.sample(list(labels), 12))
    flags = [np.array([node in chosen for node in labels]) for chosen in (nodes, complete)]
    part = graph.cut(*flags)
    ids = part.element_ids
    assert [(node, part.label_sets[own]) for node, own in zip(ids, part.node_labels, strict=True)] == [
        own for own in labels.items() if own[0] in nodes
    ]
    columns = zip(part.types, part.sources, part.targets, part.weights, strict=True)
    assert [(part.type_names[kind], ids[a], ids[b], weight) for kind, a, b, weight in columns] == [
        link for link in links if nodes >= set(link[1:3]) and complete & set(link[1:3])
    ]
    pages = (NodeTable(own, {"x": own}) for own in (["gone", *list(labels)[:9]], list(labels)[9:]))
    assert SpooledTable(graph, ["x"], pages).take(flags[0]) == NodeTable(ids, {"x": ids})


def test_a_full_disk_is_named(monkeypatch):
    def refuse(**options):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    with pytest.raises(ReldcError, match=r"No space left.*TMPDIR"):
        Spool()
