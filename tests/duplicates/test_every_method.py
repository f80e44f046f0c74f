"""What holds for every method."""

import random
from dataclasses import fields
from pathlib import Path

import pytest

from reldc_neo4j.duplicates.methods import cluster
from reldc_neo4j.duplicates.papers.common.records import Records
from reldc_neo4j.duplicates.settings import METHODS, PartitionSettings, PropagateSettings, parse_settings
from reldc_neo4j.errors import ConfigError
from tests.support.duplicates import AUTHORS, groups, papers, problem_of, random_papers, record_of

each_method = pytest.mark.parametrize("method", METHODS)


def found(method, problem):
    return groups(problem, cluster(problem, parse_settings(method)))


def things(kind, *names):
    config = f'[duplicates.things]\nlabel = "Thing"\nmatch = {{ name = "{kind}" }}\n'
    return problem_of(config, {f"t{n}": ("Thing", {"name": name}) for n, name in enumerate(names)})


@each_method
@pytest.mark.parametrize("seed", range(4))
def test_row_order_changes_nothing(method, seed):
    nodes, links = random_papers(seed)
    rng = random.Random(seed)
    shuffled = dict(rng.sample(list(nodes.items()), len(nodes))), rng.sample(links, len(links))
    clusters = found(method, problem_of(AUTHORS, nodes, links))
    assert clusters
    assert clusters == found(method, problem_of(AUTHORS, *shuffled))


@each_method
@pytest.mark.parametrize("seed", range(4))
def test_constraints_and_verdicts_hold_for_whole_clusters(method, seed):
    nodes, links = random_papers(seed)
    paper = {author: end for author, _, end in links}
    a, *_, b = max(sorted(found(method, problem_of(AUTHORS, nodes, links))), key=len).split()
    stranger = next(
        x for x in paper if paper[x] != paper[a] and nodes[x][1]["name"][-1] != nodes[a][1]["name"][-1]
    )
    problem = problem_of(AUTHORS, nodes, links, {"authors": [(a, stranger)]}, {"authors": [(a, b)]})
    result = cluster(problem, parse_settings(method))
    for members in map(str.split, groups(problem, result)):
        assert len({paper[author] for author in members}) == len(members)
    partition = result["authors"]
    labels = [partition.labels[record_of(problem, node)] for node in (a, stranger, b)]
    assert labels[0] == labels[1] != labels[2]
    assert ((partition.scores > 0) & (partition.scores <= 1)).all()
    assert all(partition.labels[x] != partition.labels[y] for x, y in partition.doubtful)


@each_method
def test_missing_values_and_placeholders_join_nothing(method):
    assert found(method, things("person", None, None, "unknown", "unknown", "", [])) == set()
    assert found(method, things("person")) == set()


@each_method
def test_lists_and_other_types_are_compared(method):
    assert found(method, things("code", 40917, ["88120", "40917"], 52818, 77305, 61442)) == {"t0 t1"}


@each_method
def test_a_number_or_another_script_makes_another_name(method):
    names = ["Apollo 11", "Apollo 12", "Apollo 11", "Hotel 北京", "Hotel 南京", "Сбербанк", "СБЕРБАНК"]
    assert found(method, things("organization", *names)) == {"t0 t2", "t5 t6"}


@each_method
def test_a_node_is_clustered_under_each_of_its_rules(method):
    config = AUTHORS + '[duplicates.staff]\nlabel = "Staff"\nmatch = { badge = "code" }\n'
    nodes = {
        "both": ("Author:Staff", {"name": "Ada Lovelace", "badge": 7}),
        "author": ("Author", {"name": "Ada Lovelace"}),
        "staff": ("Staff", {"badge": "7"}),
    }
    assert found(method, problem_of(config, nodes)) == {"author both", "both staff"}


@each_method
def test_a_large_block_of_equal_values_is_one_cluster_from_few_pairs(method):
    problem = things("person", *["Grace Hopper"] * 3000)
    records = Records(problem)
    assert len(records.blocker(records.rules[0]).pairs(0.5)) < 3 * 3000
    assert [len(group.split()) for group in found(method, problem)] == [3000]


def test_in_a_large_block_nodes_with_a_namesake_neighbour_are_still_paired():
    bylines = [["Wei Wang"]] * 500 + [["Wei Wang", "Ada Lovelace"], ["W. Wang", "Ada Lovelace"]]
    problem = problem_of(AUTHORS, *papers(*bylines, *[["W. Wang"]] * 500))
    records = Records(problem)
    pair = tuple(sorted(record_of(problem, node) for node in ("r501", "r503")))
    assert pair in records.blocker(records.rules[0]).pairs(0.5)


def test_settings_are_read_from_text():
    given = parse_settings("partition", ["max-length=4", "type_weights.WORKS AT=0.1", "merge_trivial=false"])
    assert given == PartitionSettings(max_length=4, type_weights={"WORKS AT": 0.1}, merge_trivial=False)
    assert parse_settings("propagate", ["keys=doi, isbn"]) == PropagateSettings(keys=("doi", "isbn"))


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("treshold=1", "Did you mean 'threshold'"),
        ("alpha=2", "less than or equal to 1"),
        ("alpha=nan", "alpha is 'nan'"),
        ("alpha", "alpha=VALUE"),
        ("type_weights=1", "type_weights.TYPE=VALUE"),
    ],
)
def test_a_wrong_setting_is_named(assignment, message):
    with pytest.raises(ConfigError, match=message):
        parse_settings("partition", [assignment])


def test_every_setting_is_documented():
    page = (Path(__file__).parents[2] / "docs" / "duplicates.md").read_text()
    names = {field.name for method, kind in METHODS.items() if method != "auto" for field in fields(kind)}
    assert {name for name in names if f"`{name}" not in page} == set()
