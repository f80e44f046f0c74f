import itertools
import json
import random
from datetime import UTC, datetime
from pathlib import Path

import pytest

from reldc_neo4j.graph.verdicts import PairVerdicts, Verdict
from tests.support.bibliography import answers
from tests.support.example import CONFIG_FILE, load_case, load_example, option_values

PEOPLE = '[graph]\nkey = "id"\n[duplicates.people]\nlabel = "Person"\nmatch = { name = "person" }\n'


@pytest.fixture
def resolved(reldc, database):
    load_example(database)
    Path("reldc.toml").write_text(CONFIG_FILE.read_text())
    reldc("resolve")


@pytest.fixture
def people(reldc, cypher):
    names = ["Ada Lovelace", "Ada Lovelace", "Augusta King", "Alan Turing", "Grace Hopper", "Kurt Gödel"]
    cypher("UNWIND range(0, 5) AS n CREATE (:Person {id: 'n' + n, name: $names[n]})", names=names)
    Path("reldc.toml").write_text(PEOPLE)


def clusters(cypher):
    rows = cypher(
        "MATCH (n)-[:RELDC_MEMBER_OF]->(c) WITH c, n ORDER BY n.id RETURN c, c.status AS s, collect(n.id)"
        " AS ids"
    )
    return {" ".join(row["ids"]): row["s"] for row in rows}


def recorded(result):
    return json.loads(result.stdout)["recorded"][0]


@pytest.mark.parametrize("model", ["auto", "wm", "pm", "dice"])
def test_a_verdict_holds_at_once_and_in_every_later_run(reldc, cypher, resolved, model):
    reldc("decide", "option", "P6", "dave", "--position", 1, "--by", "Rita")
    reldc("decide", "none", "P2", "--position", 1)
    reldc("decide", "option", "P1", "liz", "--position", 0)
    wanted = {
        ("P6", 1): ("dave", 1, "resolved"),
        ("P2", 1): (None, 1, "unmatched"),
        ("P1", 0): ("liz", 1, "resolved"),
    }
    assert wanted.items() <= answers(cypher).items()
    cypher("MATCH (choice:ReldcChoice) DETACH DELETE choice")
    cypher("MATCH (paper {id: 'P6'}) SET paper.authors = [paper.authors[1], paper.authors[0]]")
    wanted["P6", 0] = wanted.pop(("P6", 1))
    reldc("resolve", "--model", model)
    assert wanted.items() <= answers(cypher).items()
    assert "'D. White' at" in (listed := reldc("decide", "list").stdout)
    assert "Rita" in listed
    assert "A person decided it." in reldc("explain", "P6", "--position", 0).stdout


def test_taking_back_restores_the_weights(reldc, cypher, resolved):
    before = option_values(cypher), answers(cypher)
    first = recorded(reldc("decide", "option", "P6", "dave", "--position", 1, "--json"))["uid"]
    refused = reldc("decide", "none", "P6", "--position", 1)
    assert refused.exit_code == 1
    assert f"{first}: 'D. White' at" in refused.stderr
    second = recorded(reldc("decide", "none", "P6", "--position", 1, "--replace", "--json"))["uid"]
    assert "No verdict has the id" in reldc("decide", "withdraw", first).stderr
    reldc("decide", "withdraw", second)
    assert (option_values(cypher), answers(cypher)) == before
    assert len(cypher("MATCH (verdict:ReldcVerdict) WHERE verdict.withdrawn_at IS NOT NULL RETURN 1")) == 2


def test_a_ready_made_choice(reldc, cypher):
    load_case(cypher, [("x", "a", 1)], {"c": {"context": "x", "options": ["a", "b"]}})
    assert "is no option" in reldc("decide", "option", "c", "x").stderr
    reldc("decide", "option", "c", "b")
    reldc("resolve")
    assert option_values(cypher) == {("c", "a"): 0, ("c", "b"): 1}


def test_unclear_references_are_refused(reldc, resolved):
    assert "Choose with --position" in reldc("decide", "none", "P6").stderr
    assert "has no such reference" in reldc("decide", "none", "P6", "--position", 9).stderr
    assert "is no choice and has none" in reldc("decide", "none", "don").stderr
    assert "no other Author" in reldc("decide", "option", "P6", "cmu", "--position", 1).stderr


@pytest.mark.parametrize("method", ["auto", "collective", "partition", "propagate"])
def test_pairs_bind_every_method_through_chains(reldc, cypher, people, method):
    reldc("decide", "same", "n0", "n2")
    reldc("decide", "same", "n2", "n3")
    reldc("decide", "different", "n3", "n1")
    reldc("dedupe", "--method", method)
    assert clusters(cypher) == {"n0 n2 n3": "resolved"}


def test_a_contradiction_names_its_chain(reldc, people):
    uids = [
        recorded(reldc("decide", *words.split(), "--json"))["uid"]
        for words in ("same n0 n2", "different n2 n3", "same n3 n4")
    ]
    refused = reldc("decide", "same", "n4", "n0")
    assert refused.exit_code == 1
    assert all(uid in refused.stderr for uid in uids)
    assert "Known already" in reldc("decide", "different", "n0", "n4").stdout
    assert "the same node" in reldc("decide", "same", "n0", "n0").stderr
    assert len(json.loads(reldc("decide", "list", "--json").stdout)) == 3


def test_apply_never_merges_what_a_person_parted_since_the_run(reldc, cypher, people):
    cypher(
        "MATCH (n:Person) WHERE n.id < 'n2' MERGE (c:ReldcCluster {uid: 'c', rule: 'people', status:"
        " 'resolved'}) CREATE (n)-[:RELDC_MEMBER_OF {score: 1.0}]->(c)"
    )
    uid = recorded(reldc("decide", "different", "n0", "n1", "--json"))["uid"]
    reldc("apply", "--yes")
    assert clusters(cypher) == {"n0 n1": "uncertain"}
    reldc("decide", "withdraw", uid)
    assert clusters(cypher) == {"n0 n1": "resolved"}


def test_apply_skips_a_cluster_whose_member_changed_since_dedupe(reldc, cypher, people):
    reldc("decide", "same", "n0", "n1")
    reldc("dedupe")
    cypher("MATCH (node {id: 'n1'}) SET node.name = 'Emmy Noether'")
    reldc("apply", "--yes")
    assert len(cypher("MATCH (node:Person) RETURN node")) == 6
    cypher("MATCH (node {id: 'n1'}) SET node.name = 'Ada Lovelace'")
    reldc("apply", "--yes")
    assert len(cypher("MATCH (node:Person) RETURN node")) == 5


def test_a_file_is_recorded_whole_or_not_at_all(reldc, cypher, people):
    path = Path("verdicts.csv")
    for last, message in (
        ("different;n0;n2", "line 4: That"),
        ("same;n0;n9", "line 4: No node"),
        ("maybe;n0;n1", "line 4: the verdict"),
    ):
        path.write_text(f"Verdict;A;B\nsame;n0;n1\nSame;n1;Person:n2\n{last}\n", encoding="utf-16")
        assert message in reldc("decide", "file", path).stderr
        assert not cypher("MATCH (verdict:ReldcVerdict) RETURN verdict")
    path.write_text("verdict,a,b\nsame,n0,n1\ndifferent,n1,n2\n")
    assert reldc("decide", "file", path).stdout.count("Recorded") == 2
    assert "Known already from earlier verdicts: 2" in reldc("decide", "file", path).stdout


def test_a_file_of_answers(reldc, cypher, resolved):
    Path("answers.csv").write_text("context,position,target\nP2,1,dave\nP6,1,\n")
    reldc("decide", "file", "answers.csv")
    assert [answers(cypher)[paper, 1][0] for paper in ("P2", "P6")] == ["dave", None]


@pytest.mark.parametrize("seed", range(20))
def test_what_follows_from_verdicts_equals_brute_force(seed):
    rng, nodes, pairs = random.Random(seed), "abcde", PairVerdicts()
    worlds = [dict(zip(nodes, labels, strict=True)) for labels in itertools.product(range(5), repeat=5)]
    for number in range(8):
        a, b = rng.sample(nodes, 2)
        possible = {world[a] == world[b] for world in worlds}
        assert [bool(pairs.reasons(kind, a, b)) for kind in ("same", "different")] == [
            possible == {True},
            possible == {False},
        ]
        same = rng.choice(sorted(possible))
        pairs.add(Verdict(str(number), "same" if same else "different", "", datetime.now(UTC), (a, b)))
        worlds = [world for world in worlds if (world[a] == world[b]) == same]
