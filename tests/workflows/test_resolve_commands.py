import csv
import io
import json
from pathlib import Path

import pytest

from reldc_neo4j.store.templates import CYPHER_FOLDER
from tests.support.example import CONFIG_FILE, load_example

RULE = CONFIG_FILE.read_text()
PAPER = "MATCH (p {id: 'P1'}), (a {id: 'joe'}), (b {id: 'liz'}) "


@pytest.fixture
def example(reldc, database):
    load_example(database)
    Path("reldc.toml").write_text(RULE)


@pytest.fixture
def resolved(reldc, example):
    assert "11 references: 11 resolved" in reldc("resolve", "--model", "wm").stdout


def test_status_and_export(reldc, resolved):
    status = json.loads(reldc("status", "--json").stdout)
    assert [(row["status"], row["choices"]) for row in status["choices"]] == [("resolved", 11)]
    assert [(run["command"], run["state"]) for run in status["runs"]] == [("resolve", "finished")]
    assert "finished" in reldc("status").stdout
    rows = list(csv.DictReader(io.StringIO(reldc("export").stdout)))
    assert [(row["context"], row["target_name"]) for row in rows if row["text"] == "D. White"] == [
        ("P2", "Don White"),
        ("P6", "Don White"),
    ]
    reldc("export", "--options", "-o", "all.jsonl")
    assert sum(json.loads(line)["chosen"] for line in Path("all.jsonl").read_text().splitlines()) == 11


def test_evaluate(reldc, resolved):
    Path("truth.csv").write_text("context,position,target\nP2,1,don\nP6,1,dave\nP1,0,john\nP3,0,\nP9,0,don\n")
    scores = json.loads(reldc("evaluate", "--truth", "truth.csv", "--json").stdout)
    assert [
        scores[name] for name in ("references", "accuracy", "contested", "contested_accuracy", "not_found")
    ] == [4, 0.5, 2, 0.5, 1]
    # Of four resolved references two are right, and the truth has a target for three.
    assert [scores[f"resolved_{name}"] for name in ("precision", "recall", "f1")] == [2 / 4, 2 / 3, 4 / 7]
    assert reldc("evaluate", "--truth", "truth.csv", "--min-precision", 0.5, "--min-f1", 0.5).exit_code == 0
    failed = reldc("evaluate", "--truth", "truth.csv", "--min-f1", 0.7, "--json")
    assert (failed.exit_code, json.loads(failed.stdout)) == (3, scores)
    assert "The F1 of the resolved references is 0.5714, which is below 0.7." in failed.stderr
    Path("truth.csv").write_text("context,position,target\nP2,1,don\nP6,1,dan\n")
    assert "line 3: no node has id = 'dan'" in reldc("evaluate", "--truth", "truth.csv").stderr


def test_an_export_is_a_truth_file(reldc, resolved):
    reldc("export", "-o", "answers.csv")
    assert json.loads(reldc("evaluate", "--truth", "answers.csv", "--json").stdout)["accuracy"] == 1


def test_recipes(reldc, example, cypher):
    cypher("CREATE (:Paper {id: 'P7', authors: ['D. White']})")
    reldc("resolve", "--model", "wm")
    found = {
        path.stem: cypher(path.read_text(), id="e0") for path in (CYPHER_FOLDER / "recipes").glob("*.cypher")
    }
    assert [row["answer"]["id"] for row in found.pop("best_option") if row["context"]["id"] == "P6"].count(
        "don"
    ) == 1
    assert [(row["context"]["id"], row["margin"]) for row in found.pop("closest_calls")] == [("P7", 0)]
    most = found.pop("expected_counts")[0]
    assert (most["candidate"]["id"], most["expected"]) == ("don", 4.5)
    links = [(row["source"]["id"], row["type"], row["target"]["id"]) for row in found.pop("as_if_resolved")]
    assert len(links) == 15
    assert {("don", "WROTE", "P2"), ("don", "WORKS_AT", "cmu")} <= set(links)
    # Without entities, each node and each id stands for itself.
    assert len(found.pop("through_entities")) == 4
    assert found == {"entity_records": [], "current_id": [{"entity": "e0"}]}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Paper"', '"Papers"', "no node has the label 'Papers'. Did you mean 'Paper'?"),
        ('"authors"', '"author"', "no Paper node has the property 'author'. Did you mean 'authors'?"),
        ("name =", "nam =", "no Author node has the property 'nam'"),
        ("context", "contex", "unknown key 'contex'. Did you mean 'context'?"),
        ("[references.", "[reference.", "Did you mean 'references'?"),
        ('target = "Author"', "", "[references.authors] needs the key 'target'"),
        ('"person"', '"people"', "references.authors.match.name is 'people'"),
        ('"id"', "id", "not valid TOML"),
        ('"id"', '"uid"', "no node has the key property 'uid'"),
        ('key = "id"', 'weight = "p"', "no relationship has the weight property 'p'"),
        ('key = "id"', 'relationships = ["WORK_AT"]', "Did you mean 'WORKS_AT'?"),
        (RULE, "", "nothing to resolve"),
    ],
)
def test_a_bad_configuration_is_named(reldc, example, cypher, old, new, message):
    Path("reldc.toml").write_text(RULE.replace(old, new))
    result = reldc("resolve")
    assert result.exit_code == 1
    assert message in result.stderr
    assert not cypher("MATCH (n:ReldcChoice|ReldcRun) RETURN n")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("CREATE (:ReldcChoice {id: 'c'})", "The choice c has 0 contexts"),
        (PAPER + "CREATE (p)-[:RELDC_CHOICE]->(:ReldcChoice)<-[:RELDC_CHOICE]-(a)", "has 2 contexts"),
        (
            PAPER + "CREATE (p)-[:RELDC_CHOICE]->(c:ReldcChoice)-[:RELDC_OPTION]->(a)<-[:RELDC_OPTION]-(c)",
            "same option twice",
        ),
        (PAPER + "CREATE (p)-[:RELDC_CHOICE]->(:ReldcChoice)-[:RELDC_OPTION]->(p)", "its own context"),
        (PAPER + "CREATE (p)-[:RELDC_CHOICE]->(c:ReldcChoice)-[:RELDC_OPTION]->(c)", "the tool's own nodes"),
        (PAPER + "CREATE (a)-[:KNOWS {p: 1.5}]->(b)", "KNOWS relationship has p = 1.5"),
        (PAPER + "CREATE (a)-[:KNOWS {p: 'high'}]->(b)", "a number in [0, 1]"),
        (PAPER + "CREATE (a)-[:KNOWS {p: 0.0 / 0.0}]->(b)", "a number in [0, 1]"),
        ("CREATE (:ReldcMeta {format: 2})", "Upgrade reldc-neo4j"),
    ],
)
def test_a_bad_graph_is_named(reldc, example, cypher, damage, message):
    cypher("MATCH ()-[link]->() SET link.p = 1")
    Path("reldc.toml").write_text(RULE.replace("[graph]", '[graph]\nweight = "p"'))
    cypher(damage)
    result = reldc("resolve")
    assert result.exit_code == 1
    assert message in result.stderr


@pytest.mark.parametrize("flags", [("--max-length", 99), ("--iterations", 0), ("--smoothing", "nan")])
def test_settings_out_of_range(reldc, flags):
    assert "must be between" in reldc("resolve", *flags).stderr


def test_an_export_names_nodes_by_id_when_no_key_is_configured(reldc, database):
    load_example(database)
    Path("reldc.toml").write_text(CONFIG_FILE.read_text().replace('key = "id"', ""))
    assert reldc("resolve", "--model", "wm").exit_code == 0
    rows = json.loads(reldc("export", "--json").stdout)
    assert {(row["context"], row["target"]) for row in rows if row["text"] == "D. White"} == {
        ("P2", "don"),
        ("P6", "don"),
    }
