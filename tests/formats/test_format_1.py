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


def test_the_models(database, cypher):
    world = bibliography()
    load_bibliography(cypher, world)
    reldc.resolve(database, CONFIG, model=reldc.load_model(FOLDER / "auto.json"))
    found, kept = answers(cypher), json.loads((FOLDER / "auto-answers.json").read_text())
    assert len(kept) == 20
    for paper, position, author, weight in kept:
        assert found[paper, position][:2] == (author, pytest.approx(weight, abs=0.01))
    reldc.resolve(database, CONFIG, model=reldc.load_model(FOLDER / "hm2.json"))
    assert accuracy(answers(cypher), world.truth()) > 0.75
