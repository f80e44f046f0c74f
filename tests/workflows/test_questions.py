"""`decide next`, verdicts that teach, training from entities, and audits, on a real server."""

import csv
import json
from pathlib import Path

import pytest

from reldc_neo4j import (
    apply,
    decide_file,
    decide_next,
    dedupe,
    evaluate,
    explain_pair,
    list_verdicts,
    plan_apply,
    write_report,
)
from tests.support import doubts
from tests.support.units import CONFIG, load_units


@pytest.fixture
def truth(cypher):
    return load_units(cypher)


def read(path):
    with Path(path).open(newline="") as file:
        return list(csv.DictReader(file))


def fill(path, column, answer):
    rows = read(path)
    with Path(path).open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(row | {column: answer(row)} for row in rows)


def by_truth(truth):
    return lambda row: "same" if truth[row["a"]] == truth[row["b"]] else "different"


def f1(database):
    return evaluate(database, CONFIG, truth="truth.csv").rules[0].metrics.f1


def test_a_few_verdicts_teach_the_rest(database, reldc, truth):
    dedupe(database, CONFIG)
    assert f1(database) < 0.8
    assert "Questions in q.csv: 12." in reldc("decide", "next", "--count", 12, "--output", "q.csv").stdout
    assert list(read("q.csv")[0])[:5] == ["verdict", "a", "b", "a.name", "b.name"]
    assert decide_file(database, CONFIG, "q.csv").recorded == []
    fill("q.csv", "verdict", by_truth(truth))
    assert len(decide_file(database, CONFIG, "q.csv").recorded) == 12
    asked = {frozenset((row["a"], row["b"])) for row in read("q.csv")}
    assert not asked & {frozenset((one.a.key, one.b.key)) for one in decide_next(database, CONFIG, count=99)}
    dedupe(database, CONFIG)
    assert f1(database) > 0.95
    other = next(n for n in range(1, 60, 2) if frozenset((f"f{n}a", f"f{n}b")) not in asked)
    weighing = explain_pair(database, CONFIG, f"f{other}a", f"f{other}b").rules[0].weighing
    assert {piece.source: piece.log_odds for piece in weighing.pieces}["what verdicts taught"] < 0
    assert weighing.probability < 0.5


def test_a_file_of_entities_trains_a_model(database, reldc, truth):
    assert "too little to learn from" in reldc("train").stderr
    assert "unit" in reldc("train", "--truth", "truth.csv", "-o", "m.json").stdout
    assert reldc("dedupe", "--model", "m.json").exit_code == 0
    assert f1(database) > 0.95
    assert list_verdicts(database) == []
    assert "is no model of duplicates" in reldc("dedupe", "--model", "truth.csv").stderr
    assert "--model goes with" in reldc("dedupe", "--model", "m.json", "--method", "partition").stderr


def test_an_audit_states_the_precision_of_what_apply_would_do(database, reldc, truth):
    dedupe(database, CONFIG)
    assert "decide next --sample" in reldc("evaluate").stderr
    true = evaluate(database, CONFIG, truth="truth.csv").rules[0].core_precision
    reldc("decide", "next", "--sample", "--count", 20, "--seed", 1, "-o", "s.csv")
    assert "none of the 20 sampled" in reldc("evaluate").stdout
    fill("s.csv", "verdict", by_truth(truth))
    decide_file(database, CONFIG, "s.csv")
    [audit] = evaluate(database, CONFIG).audits
    assert (audit.counts, audit.judged, audit.is_current) == ("pairs", 20, True)
    assert audit.right == sum(row["verdict"] == "same" for row in read("s.csv"))
    assert audit.low <= true <= audit.high
    assert plan_apply(database, CONFIG).audits == [audit]
    assert str(audit) in reldc("apply", "--dry-run").stdout
    write_report(database, CONFIG, "report.html", calls=0)
    assert str(audit) in Path("report.html").read_text()
    apply(database, CONFIG)
    assert plan_apply(database, CONFIG).audits == []


def test_text_stays_text_in_the_file(database, truth):
    dedupe(database, CONFIG)
    decide_next(database, CONFIG, sample=True, count=1000, output="s.csv")
    assert any("=1+1" in row["a.name"] for row in read("s.csv"))
    assert not any(cell.startswith("=") for row in read("s.csv") for cell in row.values())


def test_questions_about_references(database, cypher, reldc):
    doubts.load_doubts(database, cypher)
    Path("reldc.toml").write_text(doubts.CONFIG_TEXT)
    [question] = decide_next(database, doubts.CONFIG, rule="authors", count=1, output="q.csv")
    assert (question.context.key, question.text) == ("P7", "D. White")
    assert "Dave White" in str(question)
    assert decide_file(database, doubts.CONFIG, "q.csv").recorded == []
    fill("q.csv", "target", lambda row: row["option 2"])
    assert decide_file(database, doubts.CONFIG, "q.csv").recorded[0].answer.key == question.options[1].key
    later = json.loads(reldc("decide", "next", "--rule", "authors", "--json").stdout)
    assert later
    assert "P7" not in [one["context"]["key"] for one in later]
    assert reldc("decide", "next").stdout.startswith("verdict,a,b,")
    assert "no rule 'venue'" in reldc("decide", "next", "--rule", "venue").stderr

    decide_next(database, doubts.CONFIG, sample=True, output="s.csv")
    fill("s.csv", "target", lambda row: "" if row["context"] == "P3" else row["option 1"])
    decide_file(database, doubts.CONFIG, "s.csv")
    [audit] = plan_apply(database, doubts.CONFIG).audits
    assert (audit.counts, audit.population, audit.judged, audit.right) == ("links", 12, 12, 11)
