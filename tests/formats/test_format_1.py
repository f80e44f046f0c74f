"""What format 1 stored opens whole in every release. `scripts/keep_format.py` made the files."""

import json
from pathlib import Path

import pytest

import reldc_neo4j as reldc
from tests.support.bibliography import CONFIG, accuracy, answers, bibliography, load_bibliography
from tests.support.snapshots import whole_graph

FOLDER = Path(__file__).parent / "1"


def test_the_database(database, cypher):
    config = reldc.load_config(FOLDER / "reldc.toml")
    cypher((FOLDER / "before.cypher").read_text())
    before = whole_graph(database)
    cypher("MATCH (node) DETACH DELETE node")
    cypher((FOLDER / "database.cypher").read_text())

    status = reldc.status(database)
    assert [run.command for run in status.runs] == ["dedupe", "resolve", "apply", "dedupe", "resolve"]
    assert sum(row.applied for row in status.choices) == 11
    assert [row.node for row in reldc.cluster_rows(database, config)] == ["f3", "f4"]
    assert [(row.verdict, row.by) for row in reldc.list_verdicts(database, config)] == [
        ("option", "ada"),
        ("same", "ada"),
    ]
    assert [option.node.key for option in reldc.explain_choices(database, config, "P7")[0].options] in (
        ["dave", "don"],
        ["don", "dave"],
    )
    assert reldc.resolve(database, config).written.choices_created == 0

    reldc.undo(database, config)
    reldc.resolve(database, config)
    assert answers(cypher)["P6", 1] == ("dave", 1, "resolved")
    reldc.clean(database, config)
    cypher("MATCH (node {later: true}) DELETE node")
    assert whole_graph(database) == before


def test_doubts_and_what_apply_set_aside(database, cypher):
    config = reldc.load_config(FOLDER / "reldc.toml")
    cypher((FOLDER / "doubts-before.cypher").read_text())
    before = whole_graph(database)
    cypher("MATCH (node) DETACH DELETE node")
    cypher((FOLDER / "doubts.cypher").read_text())

    [counts] = reldc.status(database).clusters
    assert (counts.uncertain, counts.doubtful_pairs) == (1, 1)
    assert [row.verdict for row in reldc.list_verdicts(database, config)] == ["none", "different"]
    assert reldc.explain_pair(database, config, "g0", "g1").rules[0].together
    assert reldc.plan_apply(database, config).merges == []
    assert reldc.overview(database).open == 2

    undone = reldc.undo(database, config)
    assert (undone.merges_undone, undone.nodes_deleted, undone.conflicts) == (2, 2, [])
    reldc.dedupe(database, config)
    assert not reldc.explain_pair(database, config, "g0", "g1").rules[0].together
    reldc.clean(database, config)
    assert whole_graph(database) == before


@pytest.mark.parametrize("kind", ["auto", "ptm", "hm1", "hm2"])
def test_a_model_gives_the_answers_that_it_gave(kind, database, cypher):
    world = bibliography()
    load_bibliography(cypher, world)
    reldc.resolve(database, CONFIG, model=reldc.load_model(FOLDER / f"{kind}.json"))
    found, kept = answers(cypher), json.loads((FOLDER / f"{kind}-answers.json").read_text())
    assert len(kept) == 20
    for paper, position, author, weight in kept:
        assert found[paper, position][:2] == (author, pytest.approx(weight, abs=0.01))
    assert accuracy(found, world.truth()) > 0.75


def test_a_model_in_the_database_still_explains(database, cypher):
    load_bibliography(cypher, bibliography())
    reldc.resolve(database, CONFIG, model=reldc.load_model(FOLDER / "auto.json"))
    cypher("MATCH (model:ReldcModel) SET model.json = $json", json=(FOLDER / "auto.json").read_text())
    paper, position, author, _ = json.loads((FOLDER / "auto-answers.json").read_text())[0]
    [why] = reldc.explain_choices(database, CONFIG, paper, position=position)
    assert (why.model, why.options[0].node.key) == ("auto", author)
    assert why.options[0].evidence
    assert reldc.overview(database).lessons[0].evidence
