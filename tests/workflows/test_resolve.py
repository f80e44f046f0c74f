import json
import random

import pytest

from reldc_neo4j import Progress, ResolveSettings, parse_config, resolve
from tests.support.example import CONFIG, load_case, load_example, option_values, statuses, users_graph

WEIGHTED = parse_config('[graph]\nweight = "p"')


def wm(**settings):
    return ResolveSettings(**{"model": "wm", **settings})


def test_the_papers_toy_result(database, cypher):
    load_example(database)
    resolve(database.driver, CONFIG, wm(search="exact", max_length=12, iterations=1))
    weights = option_values(cypher)
    assert [weights[paper, name] for paper in ("P2", "P6") for name in ("dave", "don")] == pytest.approx(
        [0.2, 0.8] * 2
    )
    result = resolve(database, CONFIG, wm(search="exact", max_length=12, iterations=30, tolerance=0))
    assert option_values(cypher)["P2", "don"] == pytest.approx(1, abs=1e-6)
    assert (result.iterations, result.resolved, result.inexact) == (30, 11, 0)


@pytest.mark.parametrize("fetch", ["near", "scan"])
def test_the_independent_cases(database, cypher, data_folder, fetch):
    for line in (data_folder.parent / "wm-cases.jsonl").read_text().splitlines():
        case = json.loads(line)
        load_case(cypher, case["edges"], case["choices"])
        limits = {"max_length": case["max_length"], "iterations": case["iterations"], "tolerance": 0}
        assert resolve(database, WEIGHTED, wm(search="exact", fetch=fetch, **limits)).fetched == fetch
        for name in ("weight", "strength"):
            expected = {
                (c, node): value for c, row in case[name + "s"].items() for node, value in row.items()
            }
            assert option_values(cypher, name) == pytest.approx(expected, abs=1e-9), case["name"]


def test_a_subgraph_gives_the_weights_of_the_whole_graph(database, cypher):
    rng = random.Random(4)
    edges = [
        (str(u), str(min(u + rng.randint(0, 4), 399)), rng.choice([1, 0.5])) for u in list(range(400)) * 2
    ]
    choices = {f"c{u}": {"context": str(u), "options": [str(u + 3), str(u - 4)]} for u in (50, 54, 200)}
    load_case(cypher, edges, choices)
    for length in range(1, 8):
        found = {}
        for fetch in ("auto", "scan"):
            fetched = resolve(database, WEIGHTED, wm(max_length=length, fetch=fetch)).fetched
            found[fetched] = option_values(cypher, "strength")
        assert found["near"] == pytest.approx(found["scan"], rel=1e-12)
    assert all(found["near"].values())
    for fetch in found:
        resolve(database, WEIGHTED, ResolveSettings(model="dice", max_length=1, fetch=fetch, full=True))
        found[fetch] = option_values(cypher, "strength")
    assert found["near"] == found["scan"]
    patterned = parse_config('[graph]\nexclude_paths = ["Node-LINK-Node"]')
    assert resolve(database, patterned, wm(fetch="near")).fetched == "scan"


def test_smoothing(database, cypher):
    load_example(database)
    resolve(database, CONFIG, wm(max_length=12, iterations=1, smoothing=0.5))
    assert option_values(cypher)["P2", "dave"] == pytest.approx(0.75 / 2.25)


def test_a_second_run_writes_nothing_and_the_users_graph_is_untouched(database, cypher):
    load_example(database)
    before = users_graph(cypher)
    first = resolve(database, CONFIG, wm())
    weights = option_values(cypher)
    second = resolve(database, CONFIG, wm(write="final"))
    assert (first.written.choices_created, first.written.options_created) == (11, 13)
    assert not any(vars(second.written).values())
    assert resolve(database, settings=wm()).removed == 0
    assert option_values(cypher) == weights
    assert users_graph(cypher) == before


@pytest.mark.parametrize(("write", "expected"), [("each", [None, 0.8, 10 / 11]), ("final", [None] * 3)])
def test_weights_are_readable_between_iterations(database, cypher, write, expected):
    seen = []

    class Watcher(Progress):
        def step(self, title, total=None):
            if title.startswith("Weighing"):
                seen.append(option_values(cypher).get(("P2", "don")))
            return super().step(title, total)

    load_example(database)
    resolve(database, CONFIG, wm(max_length=12, iterations=3, tolerance=0, write=write), progress=Watcher())
    assert seen == pytest.approx(expected)


def test_changed_text_options_and_contexts_leave_no_stale_choice(database, cypher):
    load_example(database)
    resolve(database, CONFIG, wm())
    cypher("MATCH (p {id: 'P3'}) SET p.authors = 'Joe Brown'")
    cypher("MATCH (p {id: 'P5'}) DETACH DELETE p")
    cypher("CREATE (:Author {id: 'dora', name: 'Dora White'})")
    result = resolve(database, CONFIG, wm())
    assert (result.removed, result.written.choices_created) == (5, 3)
    assert cypher("MATCH (c:ReldcChoice) RETURN count(c) AS n") == [{"n": 9}]
    assert {("P3", "joe"), ("P2", "dora")} <= option_values(cypher).keys()


def test_ties_and_missing_evidence_are_never_confident(database, cypher):
    load_example(database)
    cypher("CREATE (:Paper {id: 'P7', authors: ['D. White', '', 'Zed Nobody']})")
    cypher("CREATE (:Paper {id: 'P8', authors: ['Jonh Blakc']})")
    resolve(database, CONFIG, wm(min_weight=0.1))
    found = statuses(cypher)
    assert (found["P7", "D. White"], found["P7", "Zed Nobody"]) == ("uncertain", "unmatched")
    assert found["P8", "Jonh Blakc"] != "resolved"
    assert cypher("MATCH (c {text: 'Zed Nobody'}) RETURN c.position AS p, c.none_weight AS w") == [
        {"p": 2, "w": 1.0}
    ]
    totals = cypher(
        "MATCH (c:ReldcChoice) OPTIONAL MATCH (c)-[o]->() WITH c, sum(o.weight) AS s"
        " RETURN s + c.none_weight AS t"
    )
    assert [row["t"] for row in totals] == pytest.approx([1] * len(totals))


@pytest.mark.parametrize("fetch", ["near", "scan"])
def test_odd_names(database, cypher, fetch):
    cypher(
        r"""CREATE (a:`저자 A``x` {id: 'a', `full name\`: 'Don White'}),
        (:`저자 A``x` {id: 'b', `full name\`: 'Dave White'}),
        (:`Статья {{label}}` {id: 'p', `by ``whom`: 'D. White'})-[:`is\near to` {`p q`: 0.5}]->(a)"""
    )
    config = parse_config(
        r"""
        graph = {weight = 'p q', relationships = ['is\near to']}
        [references."a`b"]
        context = 'Статья {{label}}'
        property = 'by `whom'
        target = '저자 A`x'
        match = {'full name\' = 'person'}
        """
    )
    resolve(database, config, wm(fetch=fetch))
    assert option_values(cypher, "strength") == {("p", "a"): 0.5, ("p", "b"): 0}


def test_a_node_is_no_option_of_its_own_reference(database, cypher):
    cypher(
        "CREATE (:Person {id: 'a', name: 'Don White', boss: 'D. White'}),"
        " (:Person {id: 'b', name: 'Dave White'})"
    )
    rule = 'context = "Person"\nproperty = "boss"\ntarget = "Person"\nmatch = {name = "person"}'
    resolve(database, parse_config(f"[references.boss]\n{rule}"), wm())
    assert option_values(cypher) == {("a", "b"): 1}
