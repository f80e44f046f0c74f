"""Evidence has a direction, in the shipped model and by construction."""

import random

import numpy as np
import pytest

from reldc_neo4j.duplicates.auto.features.registry import DIRECTIONS
from reldc_neo4j.duplicates.auto.model import starting_model
from reldc_neo4j.duplicates.auto.solve import score_nodes
from tests.duplicates.auto.worlds import World, cluster_auto
from tests.support.registers import Register, renamed

REGISTERS = {
    "branches": ({"name": "organization", "site": "url", "number": "code"}, lambda of: of.firms(150)),
    "patients": ({"name": "person", "phone": "phone", "born": "date"}, lambda of: of.people("es", 150)),
}
each_register = pytest.mark.parametrize("register", REGISTERS)
each_seed = pytest.mark.parametrize("seed", range(3))


def rows_and_world(register, seed, **further):
    match, make = REGISTERS[register]
    rows = renamed(make(Register(seed)), **{name: name for name in match})
    return rows, World(Thing={"match": match | further})


def scored_and_places(world, pairs):
    problem = world.problem()
    [scored] = score_nodes(problem)
    places = {problem.graph.element_ids[node]: place for place, node in enumerate(problem.rules[0].nodes)}
    return scored, np.sort([[places[a], places[b]] for a, b in pairs], axis=1)


def own_log_odds(scored, pairs):
    return scored.weights.networks.evidence.log_odds(scored.evidence(pairs), len(pairs))


@pytest.mark.parametrize("name", DIRECTIONS)
def test_each_network_follows_the_directions_of_its_features(name):
    evidence, competition = starting_model().weights.networks()
    network = {**evidence.encoders, "decoder": evidence.decoder, "competition": competition}[name]
    rng, signs = np.random.default_rng(0), np.array(DIRECTIONS[name])
    inputs = rng.normal(0, 1, (2000, len(signs)))
    steps = signs * rng.exponential(1, inputs.shape) * (rng.random(inputs.shape) < 2 / len(signs))
    assert (network(inputs + steps) >= network(inputs) - 1e-9).all()


@each_seed
@each_register
def test_a_more_alike_value_never_lowers_a_pair(register, seed):
    rows, world = rows_and_world(register, seed)
    rng, steps = random.Random(seed), []
    for number, row in enumerate(rows):
        first = world.add("Thing", **row)
        if number % 5 == 0:
            name = rng.choice(list(row))
            text = str(row[name])
            mistyped = text[:-1] + ("1" if text[-1] != "1" else "2") if text[-1].isdigit() else text + "e"
            others = [
                world.add("Thing", **row | {name: value})
                for value in (rows[number - 1][name], mistyped, text)
            ]
            steps += [(first, other) for other in others]
    clashing, mistyped, equal = own_log_odds(*scored_and_places(world, steps)).reshape(-1, 3).T
    assert (equal >= np.maximum(mistyped, clashing)).all()
    assert (mistyped >= clashing).all()


@each_seed
@each_register
def test_what_much_of_the_graph_shares_adds_next_to_nothing(register, seed):
    rows, world = rows_and_world(register, seed, country="text")
    countries = {name: world.add("Country", name=name) for name in ("Spain", "Peru")}
    names = [list(countries)[number % 2] for number in range(len(rows))]
    nodes = [
        world.add("Thing", near=[countries[name]], country=name, **row)
        for row, name in zip(rows, names, strict=True)
    ]
    scored, pairs = scored_and_places(world, zip(nodes, nodes[2:], strict=False))
    pieces, added = scored.pieces(pairs)
    of_the_country = ["country" in piece.lower() for piece in pieces]
    assert sum(of_the_country) >= 2
    assert np.nansum(added[:, of_the_country], axis=1).max() < 0.3


@each_register
def test_an_equal_value_never_speaks_against(register):
    rows, world = rows_and_world(register, 0)
    twins = [(world.add("Thing", **row), world.add("Thing", **row)) for row in rows]
    scored, pairs = scored_and_places(world, twins)
    pieces, added = scored.pieces(pairs)
    assert np.nanmin(added[:, np.isin(pieces, list(rows[0]))]) >= 0


@each_register
def test_a_clash_that_duplicates_seldom_have_makes_a_merge_less_sure(register):
    rows, world = rows_and_world(register, 0)
    clashing = list(REGISTERS[register][0])[-1]
    for number, row in enumerate(rows):
        world.add("Thing", **row)
        world.add("Thing", **row | ({clashing: rows[number - 1][clashing]} if number % 10 == 1 else {}))
    problem = world.problem()
    scores = cluster_auto(problem)["Thing"].scores
    numbers = np.array([int(problem.graph.element_ids[node][1:]) // 2 for node in problem.rules[0].nodes])
    assert np.median(scores[numbers % 10 == 1]) < 0.97 < np.median(scores[numbers % 10 != 1])
