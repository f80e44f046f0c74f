"""No shared value outweighs what the names say."""

import pytest

from reldc_neo4j.duplicates.result import NO_CORE
from tests.duplicates.auto.worlds import World, cluster_auto
from tests.support.registers import Register, renamed

MATCHES = {
    "person": {"name": "person", "phone": "phone"},
    "organization": {"name": "organization", "site": "url", "number": "code"},
}


def outcome(kind, a, b):
    """Of two nodes that are equal but for their names, in a graph where all such nodes are duplicates."""
    match = MATCHES[kind]
    rows = Register(0).people("es", 80) if kind == "person" else Register(0).firms(80)
    shared, *rows = renamed(rows, **{name: name for name in match})
    world = World(Thing={"match": match})
    nodes = [world.add("Thing", **shared | {"name": name}) for name in (a, b)]
    for row in rows * 2:
        world.add("Thing", **row)
    problem = world.problem()
    places = problem.rules[0].places(problem.graph.numbers(nodes))
    clusters = cluster_auto(problem)["Thing"]
    if len(set(clusters.labels[places])) == 2:
        return "apart"
    return "unsure" if NO_CORE in clusters.cores[places] else "sure"


@pytest.mark.parametrize(
    ("kind", "a", "b", "allowed"),
    [
        ("person", "Ingrid Solberg", "Ingrid Solberg", {"sure"}),
        ("person", "Ingrid Solberg", "Tobias Brandt", {"apart"}),
        ("person", "Miss Ingrid Solberg", "Mrs Ingrid Solberg", {"apart"}),
        ("person", "Ingrid Solberg", "Astrid Solberg", {"apart", "unsure"}),
        ("organization", "Harbour Ferrous Metals", "Harbour Non-Ferrous Metals", {"apart"}),
        ("organization", "Harbour Growth Fund II", "Harbour Growth Fund III", {"apart"}),
        ("organization", "Harbour Metals", "Quince Catering", {"apart", "unsure"}),
    ],
)
def test_what_the_names_allow(kind, a, b, allowed):
    assert outcome(kind, a, b) in allowed


def test_improbable_look_alikes_are_offered_and_strangers_are_not():
    world = World(Thing={"match": {"name": "text"}})
    for name in ("Valve Model 7", "Valve Model 8", "Garden Hose", "Paraffin Lamp"):
        world.add("Thing", name=name)
    problem = world.problem()
    clusters = cluster_auto(problem)["Thing"]
    offered = problem.rules[0].nodes[clusters.doubtful]
    assert [{problem.graph.element_ids[node] for node in pair} for pair in offered] == [{"n0", "n1"}]
