import pytest
from pytest import approx

from reldc_neo4j import ResolveSettings, apply, plan_apply, resolve
from reldc_neo4j.applying.plan import ApplySettings
from reldc_neo4j.workflows.clean import clean
from reldc_neo4j.workflows.undo import undo
from tests.support.decisions import add_choice, links
from tests.support.example import CONFIG, load_example
from tests.support.snapshots import malformed_choices, users_graph, whole_graph

WM = ResolveSettings(model="wm")


def test_resolved_references_become_relationships_once(database, cypher):
    load_example(database)
    original = whole_graph(database)
    resolved = resolve(database, CONFIG, WM)
    result = apply(database, CONFIG)
    assert result.links_created == resolved.resolved > 0
    rows = cypher(
        """MATCH (author)-[link:WROTE]->(:Paper)-[:RELDC_CHOICE]->(choice)-[option {chosen: true}]->(author)
        RETURN properties(link) AS link, option.weight AS weight, choice.applied AS applied"""
    )
    assert len(rows) == result.links_created
    for row in rows:
        assert row["link"].pop("reldc_text").startswith("end:")
        assert (row["link"], row["applied"]) == (
            {"reldc_weight": row["weight"], "reldc_run": result.run, "reldc_reference": "authors"},
            result.run,
        )
    assert apply(database, CONFIG).run is None
    assert resolve(database, CONFIG, WM).references == resolved.references - result.links_created
    assert undo(database).links_deleted == result.links_created
    assert len(plan_apply(database, CONFIG).links) >= result.links_created
    clean(database)
    assert whole_graph(database) == original


def test_only_a_persons_decision_is_confirmed_and_doubts_are_left(database, cypher):
    cypher("CREATE ({id: 'p'}), ({id: 'q'}), ({id: 'r'}), ({id: 'x'})")
    add_choice(cypher, "p", {"x": 1.0}, decided=True)
    add_choice(cypher, "q", {"x": 0.95})
    add_choice(cypher, "r", {"x": 0.6}, status="uncertain")
    assert plan_apply(database).uncertain_choices == 1
    apply(database)
    rows = cypher("MATCH ()-[r:WROTE]->(n) RETURN n.id AS id, r.reldc_confirmed AS confirmed ORDER BY id")
    assert rows == [{"id": "p", "confirmed": True}, {"id": "q", "confirmed": None}]


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        ("MATCH (p {id: 'p'}) SET p.authors = ['X', 'Y']", "changed since"),
        ("MATCH (p {id: 'p'}) REMOVE p.authors", "changed since"),
        ("MATCH (x {id: 'x'}) DETACH DELETE x", "changed since"),
        ("MATCH (p {id: 'p'}), (x {id: 'x'}) CREATE (x)-[:WROTE]->(p)", "exists already"),
        ("MATCH (c:ReldcChoice) REMOVE c.relationship", "no `relationship`"),
        ("MATCH (c:ReldcChoice) REMOVE c.direction", "no `direction`"),
    ],
)
def test_a_choice_that_cannot_be_applied_is_reported(database, cypher, edit, reason):
    cypher("CREATE (:Paper {id: 'p', authors: ['Y', 'X']}), (:Author {id: 'x'})")
    add_choice(cypher, "p", {"x": 1.0}, text="X", position=1, property="authors")
    assert len(plan_apply(database).links) == 1
    cypher(edit)
    before = whole_graph(database)
    [skipped] = apply(database).skipped
    assert (skipped.node, skipped.detail, reason in skipped.reason) == ("p", "X", True)
    assert whole_graph(database) == before


def test_a_target_that_was_renamed_since_is_not_linked(database, cypher):
    load_example(database)
    resolve(database, CONFIG, WM)
    planned = len(plan_apply(database, CONFIG).links)
    cypher("MATCH (a {id: 'john'}) SET a.name = 'Jack Green'")
    result = apply(database, CONFIG)
    assert [(one.detail, "changed since" in one.reason) for one in result.skipped] == [("John Black", True)]
    assert result.links_created == planned - 1


def test_a_name_that_a_list_repeats_is_linked_once_in_the_usual_direction(database, cypher):
    cypher("CREATE (:Paper {id: 'p'}), (:Author {id: 'x'})-[:WROTE]->(:Paper {id: 'old'})")
    for position in range(2):
        add_choice(cypher, "p", {"x": 1.0}, direction=None, position=position)
    assert len(apply(database).skipped) == 1
    assert links(cypher) == ["x WROTE old", "x WROTE p"]


def test_nodes_for_unmatched_references_are_made_on_request_and_kept_once_edited(database, cypher):
    cypher("CREATE (:Paper {id: 'p', authors: ['Ada', 'Bo']})")
    original = users_graph(database)
    for position, text in enumerate(["Ada", "Bo"]):
        add_choice(cypher, "p", {}, status="unmatched", reference="authors", text=text, position=position)
    assert apply(database, CONFIG).run is None
    creating = ApplySettings(create_unmatched=True)
    authors = "MATCH (a:Author) RETURN a.name AS name, COUNT { (a)-[:WROTE]->() } AS papers ORDER BY name"
    assert apply(database, CONFIG, settings=creating).nodes_created == 2
    assert cypher(authors) == [{"name": "Ada", "papers": 1}, {"name": "Bo", "papers": 1}]
    [ada] = cypher("MATCH (a:Author {name: 'Ada'}) RETURN a.id AS id")
    add_choice(cypher, "p", {ada["id"]: 0.7}, status="uncertain", id="later")
    undo(database)
    assert (users_graph(database), malformed_choices(database)) == (original, 0)
    assert cypher("MATCH (c {id: 'later'}) RETURN c.none_weight AS none") == [{"none": approx(1)}]

    apply(database, CONFIG, settings=creating)
    cypher("MATCH (a:Author {name: 'Bo'}) SET a.born = 1990")
    [conflict] = undo(database).conflicts
    assert conflict.node.startswith("Bo")
    assert cypher(authors) == [{"name": "Bo", "papers": 0}]
