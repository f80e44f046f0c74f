"""Which values `auto` takes for one name, when it has nothing else to go by."""

import pytest

from tests.duplicates.auto.worlds import World, cluster_auto
from tests.support.duplicates import groups

STRANGERS = {
    "person": ["Ada Lovelace", "Alan Turing", "Edsger Dijkstra", "Barbara Liskov"],
    "organization": ["Globex", "Initech LLC", "Wayne Enterprises", "Stark Industries"],
    "text": ["Moby Dick", "Middlemarch", "War and Peace", "Beloved"],
}


def clusters(kind, *names):
    world = World(Thing={"match": {"name": kind}})
    for name in (*names, *STRANGERS.get(kind, ())):
        world.add("Thing", name=name)
    problem = world.problem()
    return groups(problem, cluster_auto(problem))


@pytest.mark.parametrize(
    ("kind", "a", "b"),
    [
        ("person", "Grace Hopper", "Hopper, Grace"),
        ("person", "Grace Hopper", "G. Hopper"),
        ("person", "Grace Hopper", "Grace Brewster Hopper"),
        ("person", "Grace Hopper", "Dr. Grace Hopper"),
        ("person", "William Gates", "Bill Gates"),
        ("person", "William Gates", 'William "Bill" Gates'),
        ("person", "José Álvarez", "Jose Alvarez"),
        ("person", "김민준", "김 민준"),
        ("person", "王小明", "王小明"),
        ("person", "Иван Петров", "И. Петров"),
        ("person", ["Ann Lee", "Ann Meyer"], "Ann Meyer"),
        ("organization", "Acme Corporation", "ACME Corp."),
        ("organization", "Acme", "Acme, Inc."),
        ("organization", "International Business Machines", "IBM"),
        ("organization", "World Health Organization (WHO)", "WHO"),
        ("organization", "Stanford University", "Stanford Univ."),
        ("organization", "ПАО Сбербанк", "СБЕРБАНК"),
        ("organization", "삼성전자 주식회사", "삼성전자"),
        ("text", "The Origin of Species", "origin of species."),
        ("text", 1984, "1984"),
        ("code", 17, ["x", "17"]),
    ],
)
def test_two_forms_of_one_name_are_joined(kind, a, b):
    assert clusters(kind, a, b) == {"n0 n1"}


@pytest.mark.parametrize(
    ("kind", "a", "b"),
    [
        ("person", "John Smith", "Jane Smith"),
        ("person", "John A. Smith", "John B. Smith"),
        ("person", "Henry Ford II", "Henry Ford III"),
        ("person", "김민준", "김민수"),
        ("person", "王小明", "王小红"),
        ("person", "Иван Петров", "Иван Петрова"),
        ("person", "Wei Wang (王伟)", "Wei Wang (王威)"),
        ("person", "unknown", "Unknown"),
        ("person", None, None),
        ("organization", "N/A", "n/a"),
        ("organization", "Hotel 北京", "Hotel 南京"),
        ("organization", "Bank of America", "Bank of England"),
        ("organization", "Studio 54", "Studio 45"),
        ("text", "Apollo 11", "Apollo 12"),
        ("text", "Apollo", "Apollo 11"),
        ("text", "North Korea", "South Korea"),
        (
            "text",
            "Annual report of the standing committee 2019",
            "Annual report of the standing committee 2020",
        ),
        ("text", "Guardians of the Outer Galaxy Returning", "Guardians of the Outer Galaxy Returning 2"),
    ],
)
def test_different_names_stay_apart(kind, a, b):
    assert clusters(kind, a, b) == set()


def test_an_initial_is_no_bridge_between_two_full_names():
    found = clusters("person", *["John Smith"] * 3, *["Jane Smith"] * 3, *["J. Smith"] * 6)
    assert {"n0", "n1", "n2"} in [set(group.split()) & {f"n{n}" for n in range(6)} for group in found]


def test_a_rule_without_nodes_or_values_finds_nothing():
    assert clusters("code") == clusters("code", 7) == clusters("code", None, "", []) == set()


@pytest.mark.parametrize(("other", "joined", "doubts"), [(None, 1, 0), ("Ann", 1, 0), ("Bob Meyer", 0, 1)])
def test_an_email_joins_unless_the_names_clash_and_then_leaves_a_doubt(other, joined, doubts):
    world = World(Person={"match": {"name": "person", "email": "email"}})
    for name, email in [("Ann Lee", "ann@x.org"), (other, "ann@x.org"), ("Alan Turing", "alan@x.org")]:
        world.add("Person", name=name, email=email)
    partition = cluster_auto(world.problem())["Person"]
    assert (len(partition.clusters()), len(partition.doubtful)) == (joined, doubts)
