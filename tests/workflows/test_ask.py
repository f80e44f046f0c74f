"""`decide ask` on a real Neo4j, with a local server in the place of the language model."""

import json

import pytest

from benchmarks.chat_server import chat_server, true_answer
from reldc_neo4j import (
    Judge,
    JudgeError,
    decide_ask,
    decide_different,
    decide_next,
    decide_reference,
    decide_same,
    dedupe,
    evaluate,
    list_verdicts,
    parse_config,
    plan_apply,
    resolve,
)
from reldc_neo4j.workflows.decide.record import ProposedVerdict, record
from tests.support.units import CONFIG, load_units

RULE = "[graph]\nkey = 'id'\n[duplicates.firms]\nlabel = 'Firm'\nmatch = { name = 'organization' }\n"


@pytest.fixture
def truth(cypher, database):
    truth = load_units(cypher)
    dedupe(database, CONFIG)
    return truth


@pytest.fixture
def model_says(database, cypher):
    rows = [["a", "Acme", "x"], ["b", "Acme", "y"], ["c", "Zenith Works", "x"]]
    cypher("UNWIND $rows AS r CREATE (:Firm {id: r[0], name: r[1], source: r[2]})", rows=rows)
    ids = {row["id"]: row["node"] for row in cypher("MATCH (n:Firm) RETURN n.id AS id, elementId(n) AS node")}

    def says(kind, a, b):
        proposals = [ProposedVerdict(kind, (ids[a], ids[b]))]
        return record(database, parse_config(RULE), proposals, "small", by_model=True).recorded

    return says


def f1(database):
    return evaluate(database, CONFIG, truth="truth.csv").rules[0].metrics.f1


def test_answers_teach_and_can_be_withdrawn_together(database, reldc, truth):
    before, requests = f1(database), []

    def reply(request):
        requests.append(request)
        return json.dumps({"same": true_answer(truth, request)})

    with chat_server(reply) as endpoint:
        result = reldc("decide", "ask", "--endpoint", endpoint, "--model", "small", "--count", 12)
    assert f"Up to 12 questions go to small at {endpoint}" in result.stderr
    assert 5 <= len(requests) <= 12
    assert f1(database) > max(before, 0.9)
    assert {(row.by, row.by_model) for row in list_verdicts(database)} == {("small", True)}
    assert reldc("decide", "withdraw", "--model", "small").exit_code == 0
    assert list_verdicts(database) == []


def test_failures_lose_no_earlier_answer(database, truth):
    replies = ['{"same": []}', "nonsense", '{"same": []}']
    with (
        chat_server(lambda _: replies.pop(0) if replies else "nonsense") as endpoint,
        pytest.raises(JudgeError, match="held no answer"),
    ):
        decide_ask(database, CONFIG, Judge(endpoint, "small"))
    assert len(list_verdicts(database)) >= 2


def test_a_person_outranks_a_model(database, model_says):
    config = parse_config(RULE)
    model_says("same", "a", "b")
    model_says("same", "b", "c")
    assert len(decide_different(database, config, ["a", "c"]).withdrawn) == 1
    assert model_says("same", "c", "a") == []
    assert len(decide_same(database, config, ["a", "b"]).recorded) == 1


@pytest.mark.parametrize(("constraint", "members"), [("", 3), ("unique_per = 'source'", 2)])
def test_a_constraint_outranks_a_model(database, model_says, constraint, members):
    model_says("same", "a", "b")
    model_says("same", "a", "c")
    assert dedupe(database, parse_config(RULE + constraint)).rules[0].members == members


def test_a_model_does_not_count_in_an_audit(database, model_says):
    config = parse_config(RULE)
    model_says("same", "a", "b")
    dedupe(database, config)
    assert len(decide_next(database, config, sample=True)) == 1
    assert plan_apply(database, config).audits[0].judged == 0


def test_references(database, cypher):
    cypher("UNWIND ['Dave White', 'Don White'] AS name CREATE (:Author {id: name, name: name})")
    cypher("CREATE (:Paper {id: 'p', author: 'D. White'})")
    rule = "context = 'Paper'\nproperty = 'author'\ntarget = 'Author'\nrelationship = 'WROTE'\n"
    config = parse_config(f"[references.by]\n{rule}direction = 'from_target'\nmatch = {{ name = 'person' }}")
    resolve(database, config)

    def reply(request):
        return json.dumps({"same": [c["number"] for c in request.task["candidates"] if "Don" in c["key"]]})

    def chosen():
        return cypher("MATCH ()-[:RELDC_OPTION {chosen: true, weight: 1.0}]->(a) RETURN a.id AS id")

    with chat_server(reply) as endpoint:
        assert decide_ask(database, config, Judge(endpoint, "small")).verdicts == 1
    assert chosen() == [{"id": "Don White"}]
    assert len(decide_next(database, config, sample=True)) == 1
    assert len(decide_reference(database, config, "p", "Dave White").withdrawn) == 1
    assert chosen() == [{"id": "Dave White"}]
