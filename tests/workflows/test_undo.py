from contextlib import nullcontext

import pytest

from reldc_neo4j import Progress, ResolveSettings, apply, resolve
from reldc_neo4j.applying.plan import ApplySettings
from reldc_neo4j.config import parse_config
from reldc_neo4j.errors import DataError
from reldc_neo4j.store.runs import read_runs
from reldc_neo4j.workflows.clean import clean
from reldc_neo4j.workflows.dedupe.run import dedupe
from reldc_neo4j.workflows.undo import plan_undo, undo
from tests.support.decisions import add_choice, add_cluster, links, node
from tests.support.example import CONFIG_FILE, load_example
from tests.support.snapshots import malformed_choices, users_graph, whole_graph


class CtrlC(Progress):
    """Interrupts after the first transaction."""

    def step(self, title, total=None):
        def interrupt(amount):
            raise KeyboardInterrupt

        return nullcontext(interrupt)


@pytest.fixture
def linked_pairs(database, cypher):
    """Gives the graph as it was before its clusters."""
    cypher("CREATE (:P {id: 'a'})-[:R]->(:P {id: 'x'}), (:P {id: 'b', age: 3})-[:R]->(:P {id: 'y'})")
    cypher("MATCH (a {id: 'a'}) CREATE (a)-[:AT]->({id: 'home'})")
    original = whole_graph(database)
    add_cluster(cypher, "a b")
    add_cluster(cypher, "x y")
    return original


@pytest.mark.parametrize("batch_size", [1, 100])
@pytest.mark.parametrize(
    ("name", "left"),
    [("b", ["a R x", "b R x"]), ("P:x", ["a R x", "a R y"]), ("people x y", ["a R x", "a R y"])],
)
def test_one_merge_is_undone_while_its_neighbour_stands(
    database, cypher, linked_pairs, batch_size, name, left
):
    apply(database, settings=ApplySettings(batch_size=batch_size))
    assert undo(database, merge=name).merges_undone == 1
    assert links(cypher) == ["a AT home", *left]
    assert undo(database).merges_undone == 1
    assert undo(database).run is None
    clean(database)
    assert whole_graph(database) == linked_pairs


def test_later_edits_are_kept_and_those_that_clash_are_named(database, cypher):
    cypher(
        """CREATE (a:P {id: 'a'}), (b:P {id: 'b', age: 3, town: 'Oslo'}), (x {id: 'x'}), ({id: 'p'}),
        (a)-[:A]->(x), (a)-[:B]->(x), (a)-[:C]->(x), (b)-[:KEPT]->(x), (b)-[:GONE]->(x)"""
    )
    add_cluster(cypher, "a b")
    add_choice(cypher, "p", {"x": 1.0})
    apply(database)
    cypher(
        """MATCH (a {id: 'a'})-[kept:KEPT]->(x)<-[gone:GONE]-(), ()-[applied:WROTE]->()
        SET a.age = 4, a.note = 'new', a:New, kept.n = 1, applied.role = 'editor'
        DELETE gone CREATE (a)-[:NEW]->(x)"""
    )
    assert sorted(conflict.detail for conflict in plan_undo(database).conflicts) == ["WROTE", "age"]
    assert sorted(conflict.detail for conflict in undo(database).conflicts) == ["1 of 2", "WROTE", "age"]
    assert node(cypher, "a") == ({"P", "New"}, {"id": "a", "age": 4, "note": "new"})
    assert node(cypher, "b") == ({"P"}, {"id": "b", "age": 3, "town": "Oslo"})
    assert links(cypher) == ["a A x", "a B x", "a C x", "a NEW x", "b KEPT x n=1", "x WROTE p role=editor"]


def test_a_deleted_survivor_stays_deleted(database, cypher, linked_pairs):
    apply(database)
    cypher("MATCH (a {id: 'a'}) DETACH DELETE a")
    result = undo(database)
    assert (result.merges_undone, "was deleted" in result.conflicts[0].reason) == (1, True)
    assert (node(cypher, "b"), undo(database).run) == (None, None)


def test_a_merge_that_a_constraint_holds_back_can_be_undone_later(database, cypher, linked_pairs):
    cypher("CREATE CONSTRAINT FOR (n:P) REQUIRE n.id IS UNIQUE")
    apply(database)
    cypher("CREATE (:P {id: 'b', usurper: true})")
    assert [conflict.node for conflict in undo(database).conflicts] == ["a"]
    cypher("MATCH (n {usurper: true}) DELETE n")
    assert undo(database).conflicts == []
    assert users_graph(database) == linked_pairs


def test_merges_of_one_node_are_undone_latest_first(database, cypher, linked_pairs):
    first = apply(database)
    add_cluster(cypher, "a x")
    [later] = apply(database).merges
    assert [conflict.detail for conflict in undo(database, run=first.run).conflicts] == [later.uid] * 2
    assert [undo(database).merges_undone for _ in range(3)] == [1, 2, 0]
    assert users_graph(database) == linked_pairs


def test_an_unknown_run_or_merge_is_refused(database, linked_pairs):
    run = apply(database).run
    with pytest.raises(DataError, match=f"can be undone: {run}"):
        undo(database, run="yesterday")
    with pytest.raises(DataError, match="no merge"):
        undo(database, merge="home")


def test_a_repeated_command_goes_on_with_the_interrupted_one(database, cypher, linked_pairs):
    add_choice(cypher, "home", {"y": 1.0})
    with pytest.raises(KeyboardInterrupt):
        apply(database, progress=CtrlC())
    [cut_short] = read_runs(database)
    assert (cut_short.state, apply(database).run) == ("interrupted", cut_short.uid)
    with pytest.raises(KeyboardInterrupt):
        undo(database, merge="b", progress=CtrlC())
    assert undo(database).merges_undone == 0
    assert undo(database).merges_undone == 1
    assert users_graph(database) == linked_pairs


def test_later_runs_may_remake_the_tools_own_nodes(database, cypher):
    load_example(database)
    cypher("CREATE (:Author {id: 'don2', name: 'Don White'}), (:Paper {id: 'P7', authors: ['D. White']})")
    original = whole_graph(database)
    rule = '[duplicates.people]\nlabel = "Author"\nmatch = { name = "person" }'
    config, wm = parse_config(CONFIG_FILE.read_text() + rule), ResolveSettings(model="wm")
    resolve(database, config, wm)
    add_cluster(cypher, "don don2")
    add_cluster(cypher, "P6 P7", rule="papers")
    papers = '\n[duplicates.papers]\nlabel = "Paper"\nmatch = { id = "code" }'
    assert len(apply(database, parse_config(CONFIG_FILE.read_text() + rule + papers)).merges) == 2
    for change in (lambda: None, lambda: undo(database)):
        change()
        assert malformed_choices(database) == 0
        resolve(database, config, wm)
        dedupe(database, config, method="propagate")
    clean(database)
    assert whole_graph(database) == original
