"""`clean --keep-undo`."""

import random

import pytest

from reldc_neo4j import (
    ApplySettings,
    ResolveSettings,
    apply,
    clean,
    decide_different,
    decide_reference,
    list_verdicts,
    plan_clean,
    plan_undo,
    resolve,
    undo,
)
from reldc_neo4j.store.journal import stand_ins
from tests.support import example
from tests.support.decisions import add_cluster, links, node
from tests.support.random_graphs import random_decisions, random_graph
from tests.support.snapshots import users_graph, whole_graph

TOUCHING = """MATCH (node)-[link]-() WHERE type(link) STARTS WITH 'RELDC_'
    AND none(label IN labels(node) WHERE label STARTS WITH 'Reldc') RETURN type(link)"""


@pytest.fixture
def merged(database, cypher):
    """`b` is absorbed, and `c` is said to be another."""
    cypher(
        """CREATE (a:P {id: 'a'})-[:R]->(x:X {id: 'x'}), (a)-[:R]->(:X {id: 'y'}), (a)-[:R]->(:X {id: 'z'}),
        (b:P {id: 'b', mail: 'm'})-[:R]->(x), (b)-[:OWNS {n: 1}]->(x), (:P {id: 'c'}), (:Other {id: 'a'})"""
    )
    before = links(cypher)
    add_cluster(cypher, "b")
    cypher("MATCH (a:P {id: 'a'}), (c:ReldcCluster) CREATE (a)-[:RELDC_MEMBER_OF]->(c)")
    decide_different(database, None, ["b", "c"])
    apply(database)
    return before


@pytest.mark.parametrize("seed", range(4))
def test_random_graphs_come_back(database, cypher, seed):
    rng = random.Random(seed)
    random_graph(cypher, rng, 14)
    before = whole_graph(database)
    for _ in range(2):
        random_decisions(cypher, rng)
        if seed % 2:
            cypher("MATCH (n) WHERE n.id IN ['n1', 'n2', 'n3', 'n4', 'n5'] SET n.other = n.id REMOVE n.id")
        apply(database)
        clean(database, keep_undo=True)
        assert not cypher(TOUCHING)
    while undo(database).run:
        assert not cypher(TOUCHING)
    clean(database)
    cypher("MATCH (n) WHERE n.other IS NOT NULL SET n.id = n.other REMOVE n.other")
    assert whole_graph(database) == before


def test_nothing_of_the_tools_shows_and_a_plan_writes_nothing(database, cypher, merged, reldc):
    assert "`undo` and the verdicts still work" in reldc("clean", "--keep-undo", "--yes").stdout
    assert plan_clean(database, keep_undo=True).empty
    assert "reldc" not in repr(cypher("MATCH (a:P|X)-[r]-(b) RETURN a, type(r), properties(r), b")).lower()
    stored = whole_graph(database)
    for merge in (None, "P:a", "b"):
        plan = plan_undo(database, merge=merge)
        assert (len(plan.merges), plan.conflicts) == (1, [])
    assert [name.key for name in list_verdicts(database)[0].about] == ["a", "c"]
    assert whole_graph(database) == stored
    undo(database)
    assert links(cypher) == merged
    assert [name.key for name in list_verdicts(database)[0].about] == ["b", "c"]


@pytest.mark.parametrize(
    "edit",
    [
        "MATCH ()-[link:OWNS]->() SET link = {n: 1}",
        # As after a dump and a restore.
        "MATCH (a)-[link:OWNS]->(x) DELETE link CREATE (a)-[:OWNS {n: 1}]->(x)",
        "CREATE (:P {id: 'a'})",
    ],
)
def test_later_edits_do_not_hide_a_node_or_a_moved_relationship(database, cypher, merged, edit):
    clean(database, keep_undo=True)
    cypher(edit)
    assert undo(database).conflicts == []
    assert links(cypher) == merged


def test_a_survivor_whose_key_changed_is_found_once_it_has_it_again(database, cypher, merged):
    clean(database, keep_undo=True)
    cypher("MATCH (n:P {id: 'a'}) SET n.id = 'renamed'")
    assert "deleted since" in undo(database).conflicts[0].reason
    cypher("MATCH (n:P {id: 'renamed'}) SET n.id = 'a'")
    assert undo(database, merge="b").conflicts == []
    assert links(cypher) == merged


def test_a_deleted_neighbour_gets_no_relationship_back(database, cypher, merged):
    clean(database, keep_undo=True)
    cypher("MATCH (n {id: 'x'}) DETACH DELETE n")
    assert "do not come back" in undo(database).conflicts[0].reason
    assert links(cypher) == ["a R y", "a R z"]
    assert node(cypher, "b") == ({"P"}, {"id": "b", "mail": "m"})


def test_a_stand_in_that_is_left_over_does_not_make_undo_remove_later_results(database, cypher, merged):
    clean(database, keep_undo=True)
    cypher("MATCH (n {id: 'x'}) DETACH DELETE n")
    add_cluster(cypher, "y z")
    apply(database)
    undo(database)
    assert cypher("MATCH (cluster:ReldcCluster) RETURN cluster.uid AS uid") == [{"uid": "people y z"}]


@pytest.mark.parametrize("step", ["_lift_tags", "_move", "_delete_unused"])
def test_a_clean_that_was_cut_short_can_be_undone(database, cypher, merged, monkeypatch, step):
    def fail(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(stand_ins, step, fail)
        clean(database, keep_undo=True)
    assert undo(database).conflicts == []
    assert links(cypher) == merged


def test_links_created_nodes_and_answers_outlast_it(database, cypher):
    example.load_example(database)
    cypher("CREATE (:Paper {id: 'P9', authors: ['Zed Unknown']})")
    before, wm = users_graph(database), ResolveSettings(model="wm")
    resolve(database, example.CONFIG, wm)
    decide_reference(database, example.CONFIG, "P2", "dave", position=1)
    assert apply(database, example.CONFIG, settings=ApplySettings(create_unmatched=True)).nodes_created == 1
    clean(database, example.CONFIG, keep_undo=True)
    assert not cypher(TOUCHING)
    assert plan_undo(database).created_nodes == 1
    undo(database)
    assert users_graph(database) == before
    resolve(database, example.CONFIG, wm)
    chosen = "MATCH ({id: 'P2'})-->({position: 1, decided: true})-[{chosen: true}]->(n) RETURN n.id AS id"
    assert cypher(chosen) == [{"id": "dave"}]
