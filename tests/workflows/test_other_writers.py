"""Runs beside another writer, who acts when a given step begins."""

import os

import pytest

from reldc_neo4j import (
    ReldcError,
    ResolveSettings,
    decide_same,
    dedupe,
    import_files,
    list_verdicts,
    parse_config,
    resolve,
)
from reldc_neo4j.store.lock import LockError
from scripts.beside_an_application import run_rounds
from tests.support import doubts, example
from tests.support.decisions import add_choice
from tests.support.duplicated_papers import CONFIG as PAPERS
from tests.support.duplicated_papers import load_papers
from tests.support.interference import BeforeWrite, Meanwhile

WM = ResolveSettings(model="wm")


@pytest.mark.parametrize(
    ("change", "skipped"),
    [
        ("MATCH (n {id: 'dave'}) DETACH DELETE n", 3),
        ("MATCH (n {id: 'P2'}) DETACH DELETE n", 2),
        # As when a deleted node's element id has gone to a new one.
        ("MATCH (n {id: 'liz'}) REMOVE n:Author SET n:Invoice", 2),
        ("MATCH (n {id: 'liz'}) SET n.name = 'Ann Other'", 2),
        ("MATCH (n {id: 'P3'}) SET n.authors = ['Ann Other']", 1),
    ],
)
def test_resolve_skips_what_is_no_longer_as_it_was_read(database, cypher, change, skipped):
    example.load_example(database)
    result = resolve(database, example.CONFIG, WM, progress=Meanwhile("Writing", lambda: cypher(change)))
    assert result.skipped == skipped
    assert len(example.statuses(cypher)) == 11 - skipped
    assert not cypher("MATCH ()-[:RELDC_OPTION]->(n) WHERE NOT n:Author OR n.name = 'Ann Other' RETURN n")
    assert resolve(database, example.CONFIG, WM).skipped == 0


@pytest.mark.parametrize("command", [resolve, dedupe])
def test_a_run_that_lost_the_lock_writes_no_result(database, cypher, command):
    example.load_example(database)
    cypher("UNWIND range(1, 3) AS n CREATE (:Venue {id: n, name: 'Data Week'})")
    evicted = Meanwhile("Writing", lambda: cypher("MATCH (lock:ReldcLock) DELETE lock"))
    with pytest.raises(LockError):
        command(database, doubts.CONFIG, progress=evicted)
    assert not cypher("MATCH (n:ReldcChoice|ReldcCluster) RETURN n")


@pytest.mark.parametrize("step", ["Fetching", "Reading properties"])
@pytest.mark.parametrize("model", ["auto", "wm", "hm1"])
def test_every_model_finishes_where_nodes_go_or_change_their_label_between_reads(
    database, cypher, model, step
):
    load_papers(database, 80)

    def edit():
        cypher("MATCH (n) WHERE n.id IN ['a0', 'a1', 'a39', 'p0a', 'vp1a'] DETACH DELETE n")
        cypher("MATCH (n) WHERE n.id IN ['a2', 'p2a'] REMOVE n:Author:Paper SET n:Invoice")
        cypher("CREATE (:Author {id: 'late', name: 'Anna Late'})-[:WROTE]->(:Paper {authors: ['A Late']})")

    settings, meanwhile = ResolveSettings(model=model), Meanwhile(step if model != "wm" else "Fetching", edit)
    assert resolve(database, parse_config(PAPERS), settings, progress=meanwhile).skipped
    assert not cypher("MATCH (:Invoice)-[:RELDC_OPTION|RELDC_CHOICE]-() RETURN 1")
    assert resolve(database, parse_config(PAPERS), settings).skipped == 0


def test_resolve_skips_a_namesake_that_took_over_an_element_id(database, cypher):
    example.load_example(database)
    swap = Meanwhile("Writing", lambda: cypher("MATCH (n {id: 'liz'}) SET n.id = 'another liz'"))
    assert resolve(database, example.CONFIG, WM, progress=swap).skipped == 2


@pytest.mark.parametrize("step", ["Fetching", "Writing"])
@pytest.mark.parametrize("gone", ["p", "a"])
def test_ready_made_choices_that_lose_a_node_are_skipped(database, cypher, step, gone):
    cypher("UNWIND ['p', 'q', 'a', 'b', 'c'] AS id CREATE (:Thing {id: id})")
    add_choice(cypher, "p", {"a": 0.9, "b": 0.1}, generated=None)
    add_choice(cypher, "q", {"b": 0.9, "c": 0.1}, generated=None)
    delete = Meanwhile(step, lambda: cypher("MATCH (n {id: $id}) DETACH DELETE n", id=gone))
    assert resolve(database, None, WM, progress=delete).skipped == 1
    assert cypher("MATCH ({id: 'q'})-->()-[option]->() RETURN option.weight AS w") == [{"w": 0.5}] * 2


def test_a_ready_made_choice_whose_context_went_before_the_run_is_skipped(database, cypher):
    cypher("UNWIND ['p', 'q', 'a', 'b'] AS id CREATE (:Thing {id: id})")
    for context in "pq":
        add_choice(cypher, context, {"a": 0.9, "b": 0.1}, generated=None)
    cypher("MATCH (n {id: 'p'}) DETACH DELETE n")
    result = resolve(database, None, WM)
    assert (result.references, result.skipped, result.removed) == (1, 1, 0)


@pytest.mark.parametrize(
    "change",
    ["DETACH DELETE n", "REMOVE n:Firm SET n:Invoice", "SET n.id = 'new'", "SET n.name = 'Other Ltd'"],
)
def test_dedupe_leaves_out_what_is_no_longer_as_it_was_read(database, cypher, change):
    names = ["Kestrel Labs"] * 3 + ["Cork Works"] * 2 + ["Viento Norte", "Tamarind Foods", "Fjord Analytics"]
    cypher("UNWIND range(0, 7) AS n CREATE (:Firm {id: n, name: $names[n]})", names=names)
    config = parse_config('[duplicates.firms]\nlabel = "Firm"\nmatch = { name = "organization" }')
    edit = Meanwhile("Writing", lambda: cypher(f"MATCH (n:Firm) WHERE n.id IN [0, 3] {change}"))
    assert dedupe(database, config, progress=edit).rules[0].skipped == 2
    members = (
        "MATCH (n)-[:RELDC_MEMBER_OF]->(c) WITH n, c ORDER BY n.id RETURN c.uid AS uid, collect(n.id) AS ids"
    )
    assert [row["ids"] for row in cypher(members)] == [[1, 2]]


def test_a_verdict_on_a_node_that_was_replaced_is_refused(database, cypher):
    cypher("CREATE (:P {id: 'a'}), (:P {id: 'b'})")
    late = BeforeWrite(database, "MERGE (lock", lambda: cypher("MATCH (n {id: 'b'}) SET n.id = 'c'"))
    with pytest.raises(ReldcError, match="changed meanwhile"):
        decide_same(late, None, ["a", "b"])
    assert list_verdicts(database) == []


def test_a_failed_import_neither_links_nor_deletes_a_node_that_took_over_an_id(database, cypher, tmp_path):
    (tmp_path / "P.csv").write_text("id\na\nb\n")
    (tmp_path / "KNOWS.csv").write_text(":START_ID,:END_ID\na,b\n")
    late = BeforeWrite(database, "AS found", lambda: cypher("MATCH (n {id: 'b'}) SET n.id = 'theirs'"))
    with pytest.raises(ReldcError, match="Nothing was imported"):
        import_files(late, [tmp_path])
    assert cypher("MATCH (n) RETURN n.id AS id") == [{"id": "theirs"}]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="The script forks.")
@pytest.mark.parametrize(("entities", "rounds"), [(False, 3), (True, 1)])
def test_rounds_beside_an_application(server, database, entities, rounds):
    totals = run_rounds(server, database, rounds=rounds, seed=0, pause=0.05, entities=entities)
    assert totals["acknowledged writes"]
    assert totals["aborted runs"] == totals["wrong nodes"] == totals["entities out of date"] == 0
    assert bool(totals["stops"]) != entities
    assert [name for name in +totals if name.startswith("lost")] == []
