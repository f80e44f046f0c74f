"""Which graphs get the networks for unique names."""

import pytest

from reldc_neo4j.duplicates.auto.model import parse_duplicate_model, starting_model
from reldc_neo4j.duplicates.auto.solve import fit
from reldc_neo4j.duplicates.result import NO_CORE
from tests.duplicates.auto.worlds import World, cluster_auto
from tests.support.registers import Register, renamed


def graph(size=150, repeated=0, linked=True, **rule):
    names = list(dict.fromkeys(row["name"] for row in renamed(Register(0).firms(160), name="name")))[:size]
    world = World(Thing={"match": {"name": "text"}} | rule)
    for number, name in enumerate(names + names[:repeated]):
        world.add("Thing", near=[f"n{number // 2}"] * linked, name=name, phone=str(number), source="a")
    return world.problem()


@pytest.mark.parametrize(
    ("options", "for_variants"),
    [
        ({}, True),
        ({"size": 50}, False),
        ({"repeated": 5}, False),
        ({"linked": False}, False),
        ({"unique_per": "source"}, False),
        ({"match": {"name": "text", "phone": "phone"}}, False),
    ],
)
def test_only_linked_entities_with_unique_names_get_them(options, for_variants):
    assert fit(graph(**options)).model.for_variants == for_variants


def test_a_stored_model_remembers_the_choice_and_holds_no_networks():
    text = fit(graph()).model.as_json()
    assert '"weights"' not in text
    stored = parse_duplicate_model(text).of_rule("Thing").networks
    assert (stored.evidence.biases != starting_model().of_rule("Thing").networks.evidence.biases).any()


def test_they_are_sure_of_nothing_in_a_clean_graph():
    assert (cluster_auto(graph())["Thing"].cores == NO_CORE).all()
