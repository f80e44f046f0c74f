"""`reldc serve` on a real server, asked over HTTP as another program would."""

import json
import re
import signal
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
import requests

from reldc_neo4j import connect, crosswalk_rows, decide_same, dedupe, parse_config, serve
from reldc_neo4j.cli.commands import serve as serve_command
from reldc_neo4j.store.activity import read_activity
from tests.support.example import CONFIG_FILE, load_example
from tests.support.relay import Relay

FIRMS_TEXT = '[duplicates.firms]\nlabel = "Firm"\nmatch = { name = "organization", register = "code" }\n'
FIRMS = parse_config(FIRMS_TEXT)
BOTH = parse_config(CONFIG_FILE.read_text() + FIRMS_TEXT)
KESTREL = {"name": "Kestrel Laboratories", "register": "K-4471"}
_PATIENCE_SECONDS = 60


@pytest.fixture
def firms(cypher, monkeypatch):
    monkeypatch.delenv("RELDC_TOKEN", raising=False)
    cypher(
        """CREATE (:Firm {id: 'f1', name: 'Kestrel Laboratories Inc', register: 'K-4471',
                          since: date('1999-01-02')}),
                  (:Firm {id: 'f2', name: 'Kestrel Laboratories Inc.', register: 'K-4471'}),
                  (:Firm {id: 'f3', name: 'Osprey Mills', register: 'M-1'}),
                  (:Firm {id: 'f4', name: 'Heron Shipping', register: 'H-7'})"""
    )


class Client(requests.Session):
    def __init__(self, url, token):
        super().__init__()
        self.url, self.token, self.trust_env = url, token, False
        self.headers["Authorization"] = f"Bearer {token}"

    def request(self, method, path, **options):
        return super().request(method, self.url + path, timeout=_PATIENCE_SECONDS, **options)

    def best(self, values):
        matches = self.post("/v1/match", json={"values": values}).json()["matches"]
        return matches[0] if matches else {}


@contextmanager
def served(database, config):
    with serve(database, config) as service, Client(service.url, service.token) as client:
        yield client


def eventually(observe):
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not (observed := observe()) and time.monotonic() < deadline:
        time.sleep(0.05)
    return observed


def test_it_answers_good_and_bad_requests_and_writes_nothing(database, cypher, firms):
    load_example(database)
    dedupe(database, BOTH)
    entities = {row.key: row.entity for row in crosswalk_rows(database, BOTH)}
    before = read_activity(database).bookmark
    with served(database, BOTH) as client:
        assert client.url.startswith("http://127.0.0.1:")
        assert client.get("/health").json() == {"status": "ok", "faults": []}
        check_answers(client, cypher, entities)
        check_the_token(client)
        check_bad_requests(client)
        check_the_description(client)
    assert read_activity(database).bookmark == before


def check_answers(client, cypher, entities):
    [paper] = cypher("MATCH (n {id: 'P1'}) RETURN elementId(n) AS id")
    body = {"rule": "firms", "values": KESTREL, "neighbours": [{"type": "FUNDED", "element_id": paper["id"]}]}
    best = client.post("/v1/match", json=body).json()["matches"][0]
    assert best["entity"] == entities[best["key"]] == entities["f1"] == entities["f2"]
    assert best["probability"] > 0.5
    assert "name" in best["evidence"]

    entity = client.get(f"/v1/entities/{best['entity']}").json()
    assert sorted(record["key"] for record in entity["records"]) == ["f1", "f2"]
    assert entity["values"]["since"] == "1999-01-02"

    reply = client.post("/v1/resolve", json={"values": {"authors": ["D. White", "Nobody Known"]}})
    white, nobody = reply.json()["references"]
    assert sorted(option["key"] for option in white["options"]) == ["dave", "don"]
    assert (nobody["position"], nobody["options"], nobody["none_probability"]) == (1, [], 1)


def check_the_token(client):
    for path in ("/v1/entities/x", "/health", "/openapi.json", "/nowhere"):
        for header in (None, "Bearer", "Bearer wröng", f"Basic {client.token}"):
            refusal = client.get(path, headers={"Authorization": header})
            assert (refusal.status_code, refusal.headers["WWW-Authenticate"]) == (401, "Bearer")
            assert client.token not in refusal.text


def check_bad_requests(client):
    link = {"type": "T", "element_id": "nowhere"}
    for path, body, status, cause in (
        ("/v1/match", "{", 400, "Invalid JSON"),
        ("/v1/match", "[]", 400, "should be an object"),
        ("/v1/match", {}, 400, "values: Field required"),
        ("/v1/match", {"values": "x", "neighbors": []}, 400, "neighbors: Extra inputs"),
        ("/v1/match", {"values": {"name": {"first": "x"}}}, 400, "The property 'name' should be"),
        ("/v1/match", {"values": {"nmae": "x"}}, 400, "none of the properties to compare"),
        ("/v1/match", {"values": "x", "rule": "firm"}, 400, "Did you mean 'firms'?"),
        ("/v1/match", {"values": "x", "neighbours": [link]}, 400, "No node has the element id 'nowhere'"),
        ("/v1/resolve", {"values": "x", "count": 0}, 400, "count: Input should be greater"),
        ("/v1/match", {"values": "x" * 2**20}, 413, "larger than 1,048,576 bytes"),
        ("/v1/match", None, 405, "POST"),
        ("/v1/entities/e0", None, 404, "No entity has the id 'e0'"),
        ("/v2/match", None, 404, "no such route"),
    ):
        text = json.dumps(body) if isinstance(body, dict) else body
        reply = client.get(path) if text is None else client.post(path, data=text)
        assert reply.status_code == status
        assert cause in reply.json()["error"]


def check_the_description(client):
    description = client.get("/openapi.json").json()
    schemas = description["components"]["schemas"]
    assert description["paths"].keys() == {"/v1/match", "/v1/resolve", "/v1/entities/{id}", "/health"}
    assert set(re.findall(r"#/components/schemas/(\w+)", json.dumps(description))) == schemas.keys()
    assert schemas["MatchRequest"]["required"] == ["values"]


def test_it_keeps_up_with_new_nodes_changes_and_runs(database, cypher, firms):
    with served(database, FIRMS) as client:
        cypher("CREATE (:Firm {id: 'f5', name: 'Zzyzx Quarry'})")
        assert eventually(lambda: client.best("Zzyzx Quarry").get("key") == "f5")
        former_ids = [client.best(name)["entity"] for name in ("Zzyzx Quarry", "Osprey Mills")]
        assert client.get(f"/v1/entities/{former_ids[0]}").json()["values"]["name"] == "Zzyzx Quarry"

        cypher("MATCH (n {id: 'f4'}) SET n.name = 'Ouagadougou Looms'")
        assert eventually(lambda: client.best("Ouagadougou Looms").get("key") == "f4")

        decide_same(database, FIRMS, ["f3", "f5"])
        dedupe(database, FIRMS)

        def todays_ids():
            return {client.get(f"/v1/entities/{entity}").json()["entity"] for entity in former_ids}

        def clusters_found():
            values = {"name": ["Zzyzx Quarry", "Osprey Mills"]}
            matches = client.post("/v1/match", json={"values": values}).json()["matches"]
            return [match["key"] for match in matches if match["key"] in ("f3", "f5")]

        assert eventually(lambda: len(todays_ids()) == 1)
        assert eventually(lambda: len(clusters_found()) == 1)


def test_it_says_when_neo4j_is_away_and_then_works_again(server, firms, monkeypatch):
    with (
        closing(Relay(server.uri)) as relay,
        connect(relay.uri, server.username, server.password) as database,
        served(database, FIRMS) as client,
    ):
        best = client.best(KESTREL)
        # The driver's own retries last for half a minute, and must play no part.
        monkeypatch.setattr("neo4j.Session.execute_read", None)
        relay.cut()
        replies = [
            client.post("/v1/match", json={"values": KESTREL}),
            client.get(f"/v1/entities/{best['entity']}"),
            client.get("/health"),
        ]
        assert [reply.status_code for reply in replies] == [503] * 3
        assert all("Neo4j" in reply.json()["error"] for reply in replies)
        relay.restore()
        assert eventually(lambda: client.get("/health").ok)
        assert client.best(KESTREL) == best
        assert eventually(lambda: client.get("/health").json()["status"] == "ok")

        monkeypatch.setattr("reldc_neo4j.workflows.match.watch.SILENCE_SECONDS", 0.1)
        relay.stall()
        try:
            # An unknown rule is refused without asking Neo4j, so this request cannot hang itself.
            unknown_rule = {"values": "x", "rule": "none"}
            assert eventually(lambda: "has not answered" in client.post("/v1/match", json=unknown_rule).text)
        finally:
            relay.restore()
        assert eventually(lambda: client.get("/health").ok)


@pytest.mark.parametrize("given", ["a-secret", None])
def test_the_command_prints_one_line_and_shows_only_a_token_that_it_made(reldc, firms, monkeypatch, given):
    def ask_when_ready(service, as_json):
        with Client(service.url, given or service.token) as client:
            assert client.get("/health").ok
        tokens.append(service.token)
        return ready_line(service, as_json)

    ready_line, tokens = serve_command._ready_line, []
    monkeypatch.setattr(serve_command, "_ready_line", ask_when_ready)
    monkeypatch.setattr(serve_command, "_wait_forever", lambda: signal.raise_signal(signal.SIGTERM))
    Path("reldc.toml").write_text(FIRMS_TEXT)
    result = reldc("serve", "--json", env={"RELDC_TOKEN": given})
    [line] = result.stdout.splitlines()
    assert (result.exit_code, json.loads(line).get("token")) == (0, None if given else tokens[0])
    assert tokens[0] not in result.stderr
