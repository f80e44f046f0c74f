"""`scope`, `must_agree` and several labels, under every method."""

import random

import pytest

from reldc_neo4j.duplicates.methods import cluster
from reldc_neo4j.duplicates.settings import METHODS
from reldc_neo4j.errors import ConfigError
from tests.support.duplicates import groups, problem_of
from tests.support.registers import Register

RULE = '[duplicates.firms]\nlabel = "Firm"\nmatch = { name = "organization" }\n'
each_method = pytest.mark.parametrize("method", METHODS)


def found(method, config, rows, **verdicts):
    problem = problem_of(config, {node: ("Firm", row) for node, row in rows.items()}, **verdicts)
    return groups(problem, cluster(problem, METHODS[method]()))


@each_method
def test_no_cluster_holds_two_scopes_or_two_values(method):
    rng, names = random.Random(0), [row["name"] for row in Register(0).firms(12)]
    rows = {
        f"n{n}": {
            "name": rng.choice(names),
            "team": rng.choice(["a", "A", 7, "7", None]),
            "vat": rng.choice([None, None, "x 1", "X1", "x2"]),
        }
        for n in range(200)
    }
    clusters = found(method, RULE + 'scope = ["team"]\nmust_agree = ["vat"]', rows)
    for members in ([rows[node] for node in group.split()] for group in clusters):
        assert len({repr(row["team"]) for row in members}) == 1
        assert len({row["vat"][-1] for row in members if row["vat"]}) <= 1
    assert len(clusters) > 10


@each_method
def test_a_name_that_every_tenant_knows_is_still_found_within_each(method):
    rows = {
        f"t{team}-{copy}": {"name": "Heron Ferries", "team": team} for team in range(150) for copy in (0, 1)
    }
    assert found(method, RULE + 'scope = ["team"]', rows) == {f"t{n}-0 t{n}-1" for n in range(150)}


@each_method
def test_a_verdict_overrules_must_agree_but_not_scope(method):
    rows = {
        "a": {"name": "Kelp Mills", "x": 1},
        "b": {"name": "Kelp Mills", "x": 2},
        "c": {"name": "Kelp Mills", "x": 3},
    }
    same = {"firms": [("a", "b")]}
    assert found(method, RULE + 'must_agree = ["x"]', rows, same=same) == {"a b"}
    assert found(method, RULE + 'scope = ["x"]', rows, same=same) == set()


@pytest.mark.parametrize(
    ("first", "second", "unlike", "link"),
    [("Winery", "Producer", "Grape", "LIES_IN"), ("Reederei", "Firma", "Schiff", "SITZT_IN")],
)
def test_labels_with_like_relationships_mix_and_others_do_not(first, second, unlike, link):
    names, nodes, links = [row["name"] for row in Register(0).firms(70)], {}, []
    for number, name in enumerate(names[:44]):
        nodes[f"f{number}"], nodes[f"t{number % 20}"] = (
            (second if number % 4 else first, {"name": name}),
            ("Town", {}),
        )
        links.append((f"f{number}", link, f"t{number % 20}"))
    for number, name in enumerate([*names[44:], names[5], names[6]]):
        nodes[f"u{number}"] = (unlike, {"name": name})
        links.append((f"f{number + 10}", "HAS", f"u{number}"))
    for number in (1, 2, 3):
        nodes[f"d{number}"] = (first, {"name": names[number]})
        links.append((f"d{number}", link, f"t{number}"))
    config = f'[duplicates.all]\nlabels = ["{first}", "{second}", "{unlike}"]\nmatch = {{ name = "text" }}'
    problem = problem_of(config, nodes, links)
    assert groups(problem, cluster(problem, METHODS["auto"]())) == {"d1 f1", "d2 f2", "d3 f3"}


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (RULE + 'labels = ["Company"]', "either the key 'label', or 'labels'"),
        (RULE.replace('label = "Firm"', "labels = []"), "either the key 'label', or 'labels'"),
        (RULE + 'scope = ["x"]\nunique_per = "x"', "nothing could merge"),
    ],
)
def test_a_rule_that_contradicts_itself_is_refused(config, message):
    with pytest.raises(ConfigError, match=message):
        problem_of(config, {})
