import json
from pathlib import Path

import pytest
from click import testing

from reldc_neo4j import ResolveSettings, resolve
from reldc_neo4j.store.runs import recorded_run
from reldc_neo4j.workflows.clean import clean
from tests.support.decisions import add_cluster, node
from tests.support.example import load_case
from tests.support.snapshots import whole_graph


@pytest.fixture
def original(database, cypher):
    cypher("CREATE (:P {id: 'a', name: $name}), (:P {id: 'b', name: 'Ada'})", name="[bold]Ada\x1b[2J")
    graph = whole_graph(database)
    add_cluster(cypher, "a b")
    return graph


def test_without_a_terminal_or_yes_nothing_changes(reldc, database, original):
    for command in ("apply", "undo", "clean"):
        before = whole_graph(database)
        refused, dry = reldc(command, input="y\n"), reldc(command, "--dry-run", "--yes")
        assert (refused.exit_code, "--yes" in refused.stderr) == (1, True)
        assert (dry.exit_code, dry.stdout) == (0, refused.stdout)
        assert whole_graph(database) == before
        assert reldc(command, "--yes").stdout.startswith(dry.stdout)
    assert whole_graph(database) == original
    for command in ("apply", "undo", "clean"):
        assert reldc(command).stdout == f"Nothing to {command}.\n"


def test_a_terminal_is_asked_after_the_plan(reldc, cypher, original, monkeypatch):
    monkeypatch.setattr(testing._NamedTextIOWrapper, "isatty", lambda self: self.name == "<stdin>")
    declined = reldc("apply", input="\n")
    assert "Merge 2 nodes into 1:\n  2 into [bold]Ada\\x1b[2J (a)" in declined.stdout
    assert (declined.exit_code, bool(node(cypher, "b"))) == (1, True)
    assert "only in the journal: id (1), name (1)" in reldc("apply", input="y\n").stdout
    assert "1 run of `apply` can then no longer be undone" in reldc("clean", input="n\n").stdout


def test_the_plan_warns_of_decisions_whose_run_did_not_finish(reldc, database, original):
    with pytest.raises(KeyboardInterrupt), recorded_run(database, "dedupe", {}):
        raise KeyboardInterrupt
    assert "`reldc dedupe` did not finish" in reldc("apply", "--dry-run").stdout
    with recorded_run(database, "dedupe", {}):
        pass
    assert "did not finish" not in reldc("apply", "--dry-run").stdout


def test_json_is_one_document_with_the_plan_and_the_result(reldc, original):
    assert json.loads(reldc("apply", "--json", "--dry-run").stdout)["result"] is None
    applied = json.loads(reldc("apply", "--json", "--yes").stdout)
    assert applied["plan"]["nodes_to_remove"] == applied["result"]["nodes_removed"] == 1
    [merge] = applied["result"]["merges"]
    undone = json.loads(reldc("undo", "--merge", merge["uid"], "--json", "--yes").stdout)["result"]
    assert (undone["undone"], undone["nodes_restored"]) == (applied["result"]["run"], 1)
    assert json.loads(reldc("clean", "--json", "--yes").stdout)["result"]["nodes"]["ReldcRun"] == 2


def test_clean_takes_only_the_tools_properties_off_the_users_choices(database, cypher):
    load_case(cypher, [("p", "x", 1.0)], {"mine": {"context": "p", "options": ["x", "y"]}})
    cypher("MATCH (:ReldcChoice)-[option:RELDC_OPTION]->() SET option.similarity = 0.5")
    cypher("CREATE INDEX mine FOR (n:Node) ON (n.id)")
    original = whole_graph(database)
    resolve(database, settings=ResolveSettings(model="wm"))
    cypher("MATCH (n {id: 'x'}) CREATE (n)<-[:RELDC_ABOUT]-(:ReldcVerdict), (n)-[:RELDC_MAYBE_SAME]->(n)")
    cypher("CREATE (:ReldcModel {name: 'saved'})")
    cypher("CREATE INDEX reldc_text FOR (c:ReldcChoice) ON (c.text)")
    cypher("CREATE CONSTRAINT reldc_run FOR (r:ReldcRun) REQUIRE r.uid IS UNIQUE")
    result = clean(database)
    assert (result.verdicts, result.own_choices, result.schema) == (1, 1, ["reldc_run", "reldc_text"])
    assert whole_graph(database) == original
    assert cypher("SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' RETURN name") == [{"name": "mine"}]


def test_clean_keeps_what_was_applied(reldc, cypher, original):
    cypher("MATCH (a {id: 'a'}), (b {id: 'b'}) CREATE (a)-[:R]->(b), (b)-[:S]->({id: 'x'})<-[:T]-(a)")
    reldc("apply", "--yes")
    reldc("clean", "--yes")
    rows = cypher("MATCH (n)-[r]->() RETURN n.id + type(r) AS link, keys(r) AS keys ORDER BY link")
    assert rows == [{"link": "aS", "keys": []}, {"link": "aT", "keys": []}]
    assert cypher("MATCH (n) RETURN count(n) AS nodes") == [{"nodes": 2}]


def test_the_plan_shows_the_least_alike_merge_first(reldc, cypher):
    names = {
        "a": "Maria Keller",
        "b": "Maria Kellner",
        "c": "Robert Novak",
        "d": "Jun Watanabe",
        "e": "Li Na",
        "f": "Li Na",
    }
    cypher("UNWIND keys($names) AS key CREATE (:Person {id: key, name: $names[key]})", names=names)
    Path("reldc.toml").write_text('[duplicates.people]\nlabel = "Person"\nmatch = { name = "person" }')
    for pair in ("ab", "cd", "ef"):
        reldc("decide", "same", *pair)
    reldc("dedupe")
    shown = reldc("apply", "--dry-run").stdout.partition("The least alike by name:\n")[2].splitlines()
    assert shown == ["  Jun Watanabe (d) into Robert Novak (c)", "  Maria Kellner (b) into Maria Keller (a)"]
