import json
from contextlib import nullcontext

import pytest
from pytest import approx

from reldc_neo4j.cli.cluster_output import (
    print_cluster_counts,
    print_cluster_evaluation,
    print_pair_explanation,
)
from reldc_neo4j.config import parse_config
from reldc_neo4j.duplicates.settings import AutoSettings
from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.files.tables import read_table
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.results.clusters import count_clusters
from reldc_neo4j.workflows.dedupe.run import dedupe
from reldc_neo4j.workflows.evaluate.clusters import TRUTH_LAYOUT, evaluate_clusters
from reldc_neo4j.workflows.explain.duplicates import explain_pair
from reldc_neo4j.workflows.export import cluster_rows
from tests.support.duplicates import AUTHORS, papers

CONFIG = parse_config(AUTHORS)
BYLINES = (
    ["Ada Lovelace", "Charles Babbage"],
    ["A. Lovelace", "Charles Babbage"],
    ["Grace Hopper", "Grace Hopper"],
    ["Alan Turing"],
    ["A. Turing"],
)


@pytest.fixture
def graph(cypher):
    nodes, links = papers(*BYLINES)
    cypher(
        "UNWIND $rows AS row MERGE (p:Paper {id: row[2]})"
        " CREATE (:Author {id: row[0], name: row[1]})-[:WROTE]->(p)",
        rows=[[author, nodes[author][1]["name"], paper] for author, _, paper in links],
    )
    cypher("CREATE (c:College) WITH c MATCH (a {name: 'Charles Babbage'}) CREATE (a)-[:TAUGHT_AT]->(c)")


def run(database, config=CONFIG, **options):
    return dedupe(database, config, method="propagate", **options)


def stored(cypher):
    rows = cypher(
        "MATCH (c:ReldcCluster) OPTIONAL MATCH (n)-[:RELDC_MEMBER_OF]->(c)"
        " RETURN c.uid AS uid, collect(n.id) AS ids"
    )
    clusters = {" ".join(sorted(row["ids"])): row["uid"] for row in rows}
    assert len(set(clusters.values())) == len(rows)
    return clusters


def snapshot(cypher):
    return cypher(
        "MATCH (a)-[r:RELDC_MEMBER_OF|RELDC_MAYBE_SAME]->(b)"
        " RETURN elementId(r) AS id, properties(r) AS r, properties(a) AS a, properties(b) AS b ORDER BY id"
    )


def truth(tmp_path, text):
    (tmp_path / "truth.csv").write_text("node,entity\n" + text.replace(" ", "\n"))
    return read_table(tmp_path / "truth.csv", [TRUTH_LAYOUT])


def test_clusters_and_doubts_are_stored_once(database, cypher, graph):
    [first] = run(database.driver).rules
    assert (first.nodes, first.clusters, first.resolved, first.doubtful_pairs, first.created) == (
        8,
        2,
        1,
        1,
        2,
    )
    rows = [(row.node, row.name, row.status) for row in cluster_rows(database, CONFIG)]
    assert sorted(rows)[:2] == [("r1", "Ada Lovelace", "uncertain"), ("r2", "Charles Babbage", "resolved")]
    assert cypher("MATCH ({id: 'r7'})-[d:RELDC_MAYBE_SAME]-(b) RETURN b.id AS b, d.score AS score") == [
        {"b": "r8", "score": 0.5}
    ]
    before = snapshot(cypher)
    [second] = run(database).rules
    assert (second.created, second.updated, second.removed) == (0, 0, 0)
    assert snapshot(cypher) == before
    assert set(stored(cypher)) == {"r1 r3", "r2 r4"}


def test_a_cluster_keeps_its_uid_while_members_come_and_go(database, cypher, graph):
    run(database)
    uid = stored(cypher)["r2 r4"]
    cypher("CREATE (:Author {id: 'new', name: 'Babbage, Charles'})")
    run(database)
    assert stored(cypher)["new r2 r4"] == uid
    cypher("MATCH (a {id: 'r2'}), (b {id: 'r8'}) SET a.name = 'Mary Somerville' DETACH DELETE b")
    [result] = run(database).rules
    assert stored(cypher) == {"new r4": uid}
    assert (result.created, result.updated, result.removed) == (0, 1, 1)


def test_a_node_may_fall_under_two_rules_and_a_dropped_rule_leaves_nothing(database, cypher, graph):
    cypher("MATCH (n) WHERE n.id IN ['r2', 'r7'] SET n:`St``aff $x`, n.`badge no` = 7")
    staff = "[duplicates.staff]\nlabel = 'St`aff $x'\nmatch = { 'badge no' = 'code' }"
    run(database, parse_config(AUTHORS + staff))
    assert set(stored(cypher)) == {"r1 r3", "r2 r4", "r2 r7"}
    run(database, parse_config(staff))
    assert [(c.rule, c.clusters, c.members, c.doubtful_pairs) for c in count_clusters(database)] == [
        ("staff", 1, 2, 0)
    ]


class Interrupting(Progress):
    def __init__(self, after):
        self.left = after

    def step(self, title, total=None):
        return nullcontext(self.advance if title.startswith("Writing") else lambda amount: None)

    def advance(self, amount):
        self.left -= 1
        if not self.left:
            raise KeyboardInterrupt


def test_many_pages_of_new_clusters_are_written_like_one(database, cypher):
    config = parse_config('[duplicates.things]\nlabel = "Thing"\nmatch = { code = "code" }')
    cypher("UNWIND range(0, 59) AS n CREATE (:Thing {id: toString(n), code: 'c' + n / 3})")
    run(database, config)
    expected = stored(cypher)
    cypher("MATCH (c:ReldcCluster) DETACH DELETE c")
    with pytest.raises(KeyboardInterrupt):
        run(database, config, batch_size=1, progress=Interrupting(10))
    assert 10 <= len(stored(cypher)) < len(expected) == 20
    assert stored(cypher).items() <= expected.items()
    cypher("MATCH (c:ReldcCluster) DETACH DELETE c")
    run(database, config, batch_size=1)
    assert stored(cypher) == expected


@pytest.mark.parametrize("after", [1, 2, 3])
def test_an_interrupted_run_ends_the_same_when_run_again(database, cypher, after):
    config = parse_config("[duplicates.things]\nlabel = 'Thing'\nmatch = { code = 'code' }")

    def rename(codes):
        cypher("UNWIND range(0, 10) AS n MERGE (t:Thing {id: toString(n)}) SET t.code = $c[n]", c=list(codes))

    def start():
        cypher("MATCH (n) DETACH DELETE n")
        rename("aaaaabbccdd")
        run(database, config)
        rename("aaaeeebbbff")

    start()
    run(database, config)
    expected = stored(cypher), cluster_rows(database, config)
    start()
    with pytest.raises(KeyboardInterrupt):
        run(database, config, batch_size=1, progress=Interrupting(after))
    assert cypher("MATCH (t:Thing) WHERE COUNT { (t)-[:RELDC_MEMBER_OF]->() } > 1 RETURN t") == []
    run(database, config)
    assert (stored(cypher), cluster_rows(database, config)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "names no duplicates"),
        (AUTHORS.replace('"Author"', '"Autor"'), "Did you mean 'Author'"),
        (AUTHORS.replace("name =", "nme ="), "Did you mean 'name'"),
        (AUTHORS.replace("WROTE", "WRITE"), "Did you mean 'WROTE'"),
        (AUTHORS + 'unique_per = "source"', "no Author node has the property 'source'"),
    ],
)
def test_a_configuration_that_does_not_fit_writes_nothing(database, cypher, graph, text, message):
    with pytest.raises(ConfigError, match=message):
        run(database, parse_config(text))
    assert cypher("MATCH (n:ReldcRun) RETURN n") == []


def test_evaluation_scores_the_listed_nodes(database, graph, tmp_path, capsys):
    table = truth(tmp_path, "r1,ada r3,ada r2,charles Author:r4,charles r7,alan r8,alan")
    with pytest.raises(DataError, match="Run 'reldc dedupe' first"):
        evaluate_clusters(database, CONFIG, table)
    run(database)
    evaluation = evaluate_clusters(database, CONFIG, table)
    [rule] = evaluation.rules
    assert (rule.metrics.precision, rule.metrics.recall, rule.resolved_recall) == approx((1, 2 / 3, 1 / 3))
    print_cluster_evaluation(evaluation)
    print_cluster_counts(count_clusters(database))
    assert "6 nodes of 3 entities, in 4 clusters" in capsys.readouterr().out
    for text, message in [("h1,x", "no Author node"), ("r1,x r1,y", "another entity"), ("r1,", "no entity")]:
        with pytest.raises(DataError, match=message):
            evaluate_clusters(database, CONFIG, truth(tmp_path, text))


def test_a_pair_is_explained_by_evidence_or_by_a_constraint(database, graph, capsys):
    run(database)
    together, parted, doubted = (
        explain_pair(database, CONFIG, *keys) for keys in (("r1", "r3"), ("r1", "r4"), ("r7", "r8"))
    )
    [rule] = together.rules
    assert rule.together
    assert [(n.beside_a.key, n.beside_b.key) for n in rule.neighbours] == [("r2", "r4")]
    assert {(c.a.key, c.b.key, c.shared) for c in parted.rules[0].constraints} == {
        ("r1", "r2", "h1"),
        ("r3", "r4", "h2"),
    }
    assert (doubted.rules[0].together, doubted.rules[0].doubt) == (False, 0.5)
    for explanation in (together, parted, doubted):
        print_pair_explanation(explanation)
    assert "Ada Lovelace (r1) and Charles Babbage (r2) share h1 by WROTE" in capsys.readouterr().out
    with pytest.raises(DataError, match="both 'r1' and 'h1'"):
        explain_pair(database, CONFIG, "r1", "h1")


def test_a_chain_joins_members_that_are_not_alike(database, cypher):
    names = ["Ann Lee", ["Ann Lee", "Ann Meyer"], "Ann Meyer"]
    cypher("UNWIND range(0, 2) AS n CREATE (:Person {id: n, name: $names[n]})", names=names)
    config = parse_config("[duplicates.people]\nlabel = 'Person'\nmatch = { name = 'person' }")
    dedupe(database, config, method="collective")
    [rule] = explain_pair(database, config, "0", "2").rules
    assert [(step.node.key, step.similarity) for step in rule.chain] == [("1", 1.0), ("2", 1.0)]


@pytest.mark.parametrize("method", ["collective", "partition", "propagate"])
def test_the_command_runs_each_method(reldc, cypher, graph, tmp_path, method):
    (tmp_path / "reldc.toml").write_text(AUTHORS)
    document = json.loads(reldc("dedupe", "--method", method, "--json").stdout)
    assert (document["method"], document["rules"][0]["nodes"]) == (method, 8)
    assert "r2 r4" in stored(cypher)
    assert "0 created, 0 updated, 0 removed" in reldc("dedupe", "--method", method).stdout


def test_the_command_takes_and_checks_settings(reldc, cypher, graph, tmp_path):
    (tmp_path / "reldc.toml").write_text(AUTHORS)
    reldc("dedupe", "--method", "propagate", "--set", "threshold=0.8")
    assert "r7 r8" in stored(cypher)
    assert "chosen from the graph: authors 0.85." in reldc("dedupe", "--method", "propagate").stdout
    assert (
        "Did you mean 'authors'"
        in reldc("dedupe", "--method", "partition", "--set", "thresholds.autors=1").stderr
    )
    refused = reldc("dedupe", "--method", "partition", "--set", "type_weights.WRITE=0.1")
    assert refused.exit_code == 1
    assert "Did you mean 'WROTE'" in refused.stderr


def test_auto_is_the_default(reldc, cypher, graph, tmp_path):
    (tmp_path / "reldc.toml").write_text(AUTHORS)
    assert json.loads(reldc("dedupe", "--json").stdout)["method"] == "auto"
    assert "r2 r4" in stored(cypher)
    assert reldc("dedupe", "--attributes-only").exit_code == 0
    assert reldc("dedupe", "--attributes-only", "--method", "partition").exit_code == 2


def test_auto_tells_what_each_piece_of_evidence_added(database, cypher, graph, capsys):
    cypher("MATCH (p:Paper) SET p.title = 'Notes on the analytical engine, part ' + p.id")
    dedupe(database, CONFIG)
    explanation = explain_pair(database, CONFIG, "r1", "r3")
    weighing = explanation.rules[0].weighing
    pieces = {piece.source: piece for piece in weighing.pieces}
    assert pieces["Author nodes two steps away"].shared == ["Charles Babbage"]
    assert pieces["Author nodes two steps away"].log_odds > 0
    assert "engine" in pieces["words in the neighbours' names"].shared
    assert weighing.probability == approx(explanation.rules[0].cluster_a.score, abs=1e-3)
    assert explain_pair(database, CONFIG, "r5", "r6").rules[0].weighing.outcome == "parted by a constraint"
    print_pair_explanation(explanation)
    assert "Outcome: merged" in capsys.readouterr().out
    dedupe(database, CONFIG, settings=AutoSettings(attributes_only=True))
    sources = [piece.source for piece in explain_pair(database, CONFIG, "r1", "r3").rules[0].weighing.pieces]
    assert sources[0] == "name"
    assert not any("neighbours" in source or "steps" in source for source in sources)
    cypher("MATCH (a {id: 'r3'}) SET a.name = 'Mary Somerville'")
    print_pair_explanation(explain_pair(database, CONFIG, "r1", "r3"))
    assert "stored clusters differ" in capsys.readouterr().out


def test_a_second_run_of_auto_writes_nothing(database, cypher, graph):
    dedupe(database, CONFIG)
    before = snapshot(cypher)
    [again] = dedupe(database, CONFIG).rules
    assert (again.clusters, again.created, again.updated, again.removed) == (3, 0, 0, 0)
    assert snapshot(cypher) == before
