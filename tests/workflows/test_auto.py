"""The learned model on a real server: resolve, train, evaluate, explain, and later runs."""

import json
import random
from dataclasses import replace
from pathlib import Path

import pytest

from reldc_neo4j import ResolveSettings, apply, decide_reference, explain_choices, parse_config, resolve
from tests.support import example
from tests.support.bibliography import (
    CONFIG,
    RULE,
    accuracy,
    add_papers,
    answers,
    bibliography,
    load_bibliography,
)

WORLD = bibliography()
TRUTH = WORLD.truth()


@pytest.fixture
def library(cypher):
    load_bibliography(cypher, WORLD)


def test_auto_beats_wm_knows_newcomers_and_explains(database, cypher, library, reldc):
    resolve(database, CONFIG, ResolveSettings(model="wm"))
    by_wm = accuracy(answers(cypher), TRUTH)
    result = resolve(database, CONFIG)
    found = answers(cypher)
    assert (result.model, result.trained, result.fell_back) == ("auto", True, [])
    assert accuracy(found, TRUTH) > max(by_wm, 0.9)
    sure = [reference for reference in TRUTH if found[reference][2] == "resolved"]
    assert len(sure) > len(TRUTH) / 3
    assert accuracy(found, {reference: TRUTH[reference] for reference in sure}) >= 0.97
    assert cypher("MATCH (c:ReldcChoice)-->() WHERE c.none_weight > 0.5 RETURN c LIMIT 1")
    sums = cypher(
        "MATCH (c:ReldcChoice) RETURN reduce(s = c.none_weight, w IN [(c)-[o]->() | o.weight] | s + w) AS s"
    )
    assert [row["s"] for row in sums] == pytest.approx([1] * len(TRUTH))
    chosen = [(paper, answer[0]) for (paper, _), answer in found.items() if answer[0]]
    assert len(set(chosen)) == len(chosen)

    paper, position = cypher(
        "MATCH (p)-->(c:ReldcChoice {status: 'resolved'}) WHERE COUNT { (c)-->() } > 1 RETURN p.id,"
        " c.position ORDER BY p.id, c.position"
    )[0].values()
    [explained] = explain_choices(database, CONFIG, paper, position=position)
    best, second = explained.options[:2]
    assert (explained.basis, explained.unit, best.node.key) == ("model", "log-odds", TRUTH[paper, position])
    assert sum(best.evidence.values()) > sum(second.evidence.values())
    assert [node.key for node in best.paths[0].nodes[:: len(best.paths[0].steps)]] == [paper, best.node.key]
    Path("reldc.toml").write_text(RULE)
    shown = reldc("explain", paper, "--position", position).stdout
    assert f"Strongest paths to {best.node}" in shown
    assert "a connection through Author" in shown


def test_an_explanation_from_the_cache_equals_one_from_the_graph(database, cypher, library, monkeypatch):
    def explained():
        choices = [choice for row in papers for choice in explain_choices(database, CONFIG, row["id"])]
        return [(choice.basis, option) for choice in choices for option in choice.options]

    monkeypatch.setattr("reldc_neo4j.workflows.cache.FEWEST_CACHED", 1)
    resolve(database, CONFIG)
    papers = cypher("MATCH (p)-->(:ReldcChoice {status: 'uncertain'}) RETURN p.id AS id ORDER BY id LIMIT 2")
    with monkeypatch.context() as patch:
        patch.delattr("reldc_neo4j.workflows.explain.references.read_inputs")
        kept = explained()
    monkeypatch.setenv("RELDC_SNAPSHOTS", "off")
    assert any(option.evidence and option.paths for _, option in kept)
    for (basis, one), (other_basis, other) in zip(kept, explained(), strict=True):
        assert (basis, one.node) == (other_basis, other.node)
        assert one.evidence == pytest.approx(other.evidence, abs=1e-4)
        assert [path.probability for path in one.paths] == pytest.approx(
            [path.probability for path in other.paths]
        )


def test_the_order_of_rows_changes_nothing(database, cypher):
    found = []
    for seed in (1, 2):
        cypher("MATCH (n) DETACH DELETE n")
        load_bibliography(cypher, WORLD, shuffle=seed)
        resolve(database, CONFIG, ResolveSettings(threads=seed))
        found.append(answers(cypher))
    assert found[0] == found[1]


def test_a_later_run_keeps_the_model_and_writes_what_changed(database, cypher):
    load_bibliography(cypher, replace(WORLD, papers=WORLD.papers[:-3]))
    resolve(database, CONFIG)
    again = resolve(database, CONFIG)
    assert (again.incremental, again.trained, sum(vars(again.written).values())) == (True, False, 0)
    add_papers(cypher, WORLD, WORLD.papers[-3:])
    gone, changed = (paper["id"] for paper in WORLD.papers[-5:-3])
    cypher("MATCH (p {id: $id}) DETACH DELETE p", id=gone)
    cypher("MATCH (p {id: $id}) SET p.authors = p.authors[..2] + 'Q. Nobody'", id=changed)
    later = resolve(database, CONFIG)
    assert (later.incremental, later.written.choices_created, later.removed) == (True, 10, 4)
    assert later.written.choices_updated < later.references / 3
    kept = answers(cypher)
    assert kept[changed, 2] == (None, 1, "unmatched")
    full = resolve(database, CONFIG, ResolveSettings(full=True))
    assert (full.incremental, full.trained) == (False, True)
    assert accuracy(kept, {reference: answer[0] for reference, answer in answers(cypher).items()}) > 0.95
    apply(database, CONFIG)
    assert resolve(database, CONFIG).model == "auto"


def test_verdicts_train_the_model(database, cypher, library):
    resolve(database, CONFIG)
    doubtful = [
        reference for reference, answer in sorted(answers(cypher).items()) if answer[2] == "uncertain"
    ][:12]
    before = cypher("MATCH (m:ReldcModel) RETURN m.json")
    for paper, position in doubtful:
        decide_reference(database, CONFIG, paper, TRUTH[paper, position], position=position)
    assert resolve(database, CONFIG).trained
    assert cypher("MATCH (m:ReldcModel) RETURN m.json") != before
    found = answers(cypher)
    assert [found[reference][:2] for reference in doubtful] == [
        (TRUTH[reference], 1) for reference in doubtful
    ]


def test_train_saves_a_model_that_resolve_uses(reldc, cypher, library):
    Path("reldc.toml").write_text(RULE)
    shown = reldc("train", "-o", "m.json").stdout
    assert "a connection through Author" in shown
    assert json.loads(Path("m.json").read_text())["format"] == 1
    assert not cypher("MATCH (n) WHERE any(label IN labels(n) WHERE label STARTS WITH 'Reldc') RETURN n")
    assert not json.loads(reldc("resolve", "--model", "m.json", "--json").stdout)["trained"]
    from_file = answers(cypher)
    reldc("resolve")
    assert answers(cypher) == from_file

    rows = [f"{paper},{position},{author or ''}\n" for (paper, position), author in TRUTH.items()]
    Path("truth.csv").write_text("context,position,target\n" + "".join(rows))
    cases = [
        json.loads(reldc("train", "--json", *flags).stdout)["learned"][0]["cases"]
        for flags in ((), ("--truth", "truth.csv"))
    ]
    assert cases[1] > cases[0]
    assert "Paper-WROTE-Author-WROTE-Paper" in reldc("train", "--model", "hm1", "-o", "h.json").stdout
    assert json.loads(reldc("resolve", "--model", "h.json", "--json").stdout)["model"] == "hm1"
    assert accuracy(answers(cypher), TRUTH) > 0.8


def test_evaluate_needs_no_truth(reldc, library):
    Path("reldc.toml").write_text(RULE)
    [kind] = json.loads(reldc("evaluate", "--json").stdout)["references"]
    scores = {row["method"]: row["accuracy"] for row in kind["methods"]}
    assert scores["guess"] < scores["wm"] < scores["auto"] < 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[1", "it is not JSON"),
        ('{"format": 2}', "Upgrade reldc-neo4j"),
        ('{"model": "ptm"}', "is not a model of"),
    ],
)
def test_a_bad_model_file_is_named(reldc, content, message):
    Path("m.json").write_text(content)
    assert message in reldc("resolve", "--model", "m.json").stderr
    assert "is no file, and not one of auto, wm" in reldc("resolve", "--model", "vm").stderr


def test_a_tiny_graph_is_weighed_without_links_to_learn_from(reldc, database, cypher):
    example.load_example(database)
    Path("reldc.toml").write_text(example.CONFIG_FILE.read_text())
    assert "Model auto" in reldc("resolve").stdout
    found = answers(cypher)
    assert (found["P2", 1][0], found["P6", 1][0]) == ("don", "don")
    shown = reldc("explain", "P6", "--position", 1).stdout
    assert "Strongest paths to Don White (don)" in shown
    assert "log-odds" in shown
    assert "This estimate is unsafe" in reldc("evaluate").stdout


def test_mention_nodes(database, cypher, library):
    cypher(
        "MATCH (a)-[w:WROTE]->(p) CREATE (p)-[:MENTIONS]->(:Mention {name: left(a.name, 1) + '. ' +"
        " split(a.name, ' ')[1]})-[:REFERS_TO]->(a) DELETE w"
    )
    cypher(
        """MATCH (p:Paper) SET p.embedding = [0.1, 0.2]
        WITH p UNWIND range(0, size(coalesce(p.authors, [])) - 1) AS at
        CREATE (p)-[:MENTIONS]->(:Mention {name: p.authors[at], id: p.id + '/' + at}) REMOVE p.authors"""
    )
    rule = RULE.replace('"Paper"', '"Mention"').replace('"authors"', '"name"').replace("WROTE", "REFERS_TO")
    assert resolve(database, parse_config(rule.replace("from_target", "to_target"))).model == "auto"
    assert (
        accuracy(answers(cypher), {(f"{paper}/{at}", 0): author for (paper, at), author in TRUTH.items()})
        > 0.88
    )


def test_fields_and_the_users_own_options(database, cypher):
    example.load_example(database)
    cypher("MATCH (a:Author)-[:WORKS_AT]->(o) SET a.affiliation = o.name")
    cypher(
        "MATCH (a {id: 'dave'}) CREATE (:Paper {id: 'P7', authors: ['D. White'], places: [a.affiliation]})"
    )
    rule = example.CONFIG_FILE.read_text()
    with_field = rule.replace('name = "person"', 'name = "person", affiliation = "organization"')
    resolve(database, parse_config(with_field + 'fields = { affiliation = "places" }'))
    assert answers(cypher)["P7", 0] == ("dave", pytest.approx(1, abs=0.03), "resolved")
    query = "MATCH (option) WHERE option.name ENDS WITH right(text, 4) AND option.id <> 'don' RETURN option"
    resolve(database, parse_config(f'{rule}options = "{query}"'))
    assert answers(cypher)["P2", 1][0] == "dave"
    with pytest.raises(Exception, match="may only read"):
        resolve(database, parse_config(f'{rule}options = "CREATE (option:Author) RETURN option"'))


def test_an_equal_name_is_doubted_where_newcomers_have_namesakes(database, cypher):
    rng = random.Random(0)
    names = [
        f"{first} {name.split()[1]}" for first in ("Ada", "Bora", "Carl") for name in WORLD.authors.values()
    ]
    authors = {author: rng.choice(names) for author in WORLD.authors}
    world = replace(WORLD, authors=authors)
    world.text_of = authors.get
    load_bibliography(cypher, world)
    resolve(database, CONFIG)
    found = answers(cypher)
    sure = {reference: author for reference, author in TRUTH.items() if found[reference][2] == "resolved"}
    assert len(sure) > len(TRUTH) / 3
    assert accuracy(found, sure) >= 0.97
    assert all(found[reference][1] < 1 for reference in sure)
