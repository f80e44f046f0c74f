"""A name that is asked for outside a run is treated as it is within one."""

import numpy as np

from reldc_neo4j.config import ReferenceRule
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.graph.builder import graph_of
from reldc_neo4j.references.auto.property_features import WordVectors
from reldc_neo4j.references.options import Targets


def test_a_target_finds_its_namesakes_in_its_own_scope():
    rule = ReferenceRule(
        context="Order",
        property="buyer",
        target="Person",
        match={"name": "person"},
        relationship="BY",
        scope=["shop"],
    )
    table = NodeTable(["a", "b", "c"], {"name": ["Ann Lee"] * 3, "shop": [1, 2, 1]})
    assert Targets(rule, table).options(["a", "b"], ["Ann Lee"] * 2).targets.tolist() == [2]


def test_a_new_context_borrows_the_words_that_a_stored_one_does():
    papers = [f"p{number}" for number in range(200)]
    nodes = [("venue", ("Venue",)), *((paper, ("Paper",)) for paper in papers)]
    graph = graph_of(nodes, [(paper, "IN", "venue") for paper in papers])
    vectors = WordVectors(graph, {0: "marine biology"}, graph.has_label("Paper"))
    starts, words, _ = vectors.rows
    assert vectors.of_new("", np.array([0]))[0].tolist() == words[starts[1] : starts[2]].tolist() == [0, 1]
