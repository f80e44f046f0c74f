"""`auto` on graphs of many shapes, with one set of defaults."""

import pickle

import numpy as np
import pytest

from reldc_neo4j.compute.sparse import as_rows, incidence
from reldc_neo4j.duplicates.auto import comparing
from reldc_neo4j.duplicates.auto.pair_graph import likeliest_first
from reldc_neo4j.duplicates.auto.size_prior import size_log_odds, usual_name_count
from reldc_neo4j.duplicates.auto.solve import decide, fit
from tests.duplicates.auto.worlds import (
    SHAPES,
    Words,
    World,
    cluster_auto,
    companies,
    extracted_people,
    namesakes,
    products,
)
from tests.support.duplicates import groups, record_of

each_shape = pytest.mark.parametrize("shape", SHAPES)


def found(world, **options):
    problem = world.problem()
    return groups(problem, cluster_auto(problem, **options))


@each_shape
def test_duplicates_are_found_and_scores_are_probabilities(shape):
    world, label = shape(seed=1)
    problem = world.problem()
    clustering = cluster_auto(problem)
    assert world.score(problem, clustering, label).f1 > (0.85 if shape is products else 0.92)
    entities = np.array(
        [str(world.entities[problem.graph.element_ids[n]]) for n in problem.rule(label).nodes]
    )
    scores, right = [], []
    for members in clustering[label].clusters():
        scores += clustering[label].scores[members].tolist()
        right += [2 * (entities[members] == entities[m]).sum() > len(members) for m in members]
    scores, right = np.array(scores), np.array(right)
    assert ((scores > 0) & (scores <= 1)).all()
    assert abs(scores.mean() - right.mean()) < (0.1 if shape is products else 0.07)
    assert right[scores >= 0.9].mean() > 0.95
    cores = world.score_cores(problem, clustering, label)
    assert cores.precision > 0.97
    assert cores.recall > 0.2


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape is not namesakes])
def test_a_graph_without_duplicates_gets_few_clusters(shape):
    world, label = shape(most=1, seed=1)
    problem = world.problem()
    partition = cluster_auto(problem)[label]
    joined = len(partition.labels) - len(set(partition.labels))
    assert joined <= 0.03 * len(partition.labels)


def test_ten_nodes_as_a_language_model_extracts_them():
    world = World(Person={"match": {"name": "person"}}, Firm={"match": {"name": "organization"}})
    for person, firm in [
        ("Marie Curie", "University of Paris"),
        ("M. Curie", "Univ. of Paris"),
        ("Pierre Curie", "University of Paris"),
        ("Albert Einstein", "ETH Zurich"),
        ("Einstein", "ETH Zürich"),
    ]:
        world.add("Person", near=[world.add("Firm", name=firm)], name=person)
    assert found(world) == {"n1 n3", "n7 n9", "n0 n2 n4", "n6 n8"}


def test_relationships_tell_namesakes_apart():
    world, label = namesakes()
    problem = world.problem()
    with_links, without = (
        world.score(problem, cluster_auto(problem, relationships=use), label) for use in (True, False)
    )
    assert with_links.precision > without.precision + 0.15


def test_a_rare_neighbour_decides_between_two_people_and_a_hub_does_not():
    world, draw = World(Person={"match": {"name": "person"}}), Words(0)
    hub, club = world.add("Place"), world.add("Place")
    for _ in range(50):
        name, own = f"{draw.word()} {draw.word()}", world.add("Place")
        world.add("Person", near=[hub, own], name=name), world.add("Person", near=[hub, own], name=name)
    john, jane, j = (
        world.add("Person", near=[place], name=name)
        for name, place in [("John Smith", hub), ("Jane Smith", club), ("J. Smith", club)]
    )
    world.links.append((j, hub))
    assert [group for group in found(world) if {john, jane, j} & set(group.split())] == [f"{jane} {j}"]


def test_merged_papers_inform_their_venues():
    def venues_joined(second_title):
        world = World(Paper={"match": {"title": "text"}}, Venue={"match": {"name": "organization"}})
        venues = [
            world.add("Venue", name=name) for name in ("Very Large Data Bases", "Very Large Data Bases Conf")
        ]
        draw = Words(0)
        for _ in range(30):
            name, title = f"{draw.word()} {draw.word()}", f"{draw.word()} {draw.word()}"
            for _ in range(2):
                world.add("Paper", near=[world.add("Venue", name=name)], title=title)
        for venue, title in zip(venues, ("Mining Rules", second_title), strict=True):
            world.add("Paper", near=[venue], title=title)
        return "n0 n1" in found(world)

    assert venues_joined("Mining rules.")
    assert not venues_joined("Sorting Networks")


@pytest.mark.parametrize("seed", range(4))
def test_one_bad_pair_does_not_chain_two_large_clusters(seed):
    (world, label), names = namesakes(seed=seed), ["Maria Keller", "Sofia Brandt"]
    teams = [[world.add("Colleague") for _ in range(3)] for _ in range(2)]
    sides = [
        [world.add(label, near=team, name=name) for _ in range(20)]
        for team, name in zip(teams, names, strict=True)
    ]
    world.add(label, near=teams[0] + teams[1], name=names)
    problem = world.problem()
    labels = cluster_auto(problem)[label].labels
    first, second = ({labels[record_of(problem, node)] for node in side} for side in sides)
    assert len(first) == len(second) == 1
    assert first != second


def test_fifty_thousand_equal_values_are_one_cluster_from_linearly_many_pairs():
    world = World(Firm={"match": {"name": "organization", "city": "text"}})
    hub = world.add("Sector")
    for _ in range(50_000):
        world.add("Firm", near=[hub], name="Acme Widgets", city="Springfield")
    scored = []
    found = cluster_auto(world.problem(), observe=lambda one, _: scored.append(len(one.pairs)))
    assert len(set(found["Firm"].labels)) == 1
    assert sum(scored) < 60 * 50_000


@pytest.mark.parametrize("shape", [companies, extracted_people])
def test_row_order_changes_neither_clusters_nor_scores(shape):
    world, label = shape(size=100)
    first, second = (cluster_auto(world.problem(shuffle))[label] for shuffle in (1, 2))
    assert np.array_equal(first.labels, second.labels)
    assert np.array_equal(first.scores, second.scores)


def test_blocks_may_be_compared_elsewhere(monkeypatch):
    world, sent = extracted_people(size=100)[0], []
    expected = found(world)

    def elsewhere(function, blocks):
        sent.extend(tasks := [pickle.dumps((function, block)) for block in blocks])
        return [work(block) for work, block in map(pickle.loads, tasks)]

    monkeypatch.setattr(comparing, "_PAIRS_OF_A_BLOCK", 10)
    problem = world.problem()
    assert groups(problem, decide(problem, fit(problem, map_blocks=elsewhere)).clustering(0.97)) == expected
    assert len(sent) > 10


def test_a_relationship_between_two_nodes_speaks_against():
    def joined(related):
        world = World(Firm={"match": {"name": "organization"}})
        first = world.add("Firm", name="Stanford University")
        world.add("Firm", near=[first] * related, name="Stanford Universty")
        return bool(found(world))

    assert (joined(related=False), joined(related=True)) == (True, False)


def test_equal_initials_do_not_join_two_people_who_are_told_apart():
    world = World(Person={"match": {"name": "person"}})
    for given in ("Helga", "Hamid"):
        employer, town = world.add("Firm"), world.add("Town")
        for name in (f"{given} Obermann", "H. Obermann"):
            world.add("Person", near=[employer, town], name=name)
    for name in ("Ines Duarte", "Tomás Ruiz", "Priya Raman"):
        world.add("Person", near=[world.add("Firm"), world.add("Town")], name=name)
    assert found(world) == {"n2 n3", "n6 n7"}


def test_only_a_merge_with_unusually_many_names_is_doubted():
    held = [[0, 1], [2, 3], [4, 5], [6], range(7, 11), range(11, 16), [7, 16, 17]]
    names, sizes = incidence(held)[0], np.array([9, 9, 9, 1, 4, 5, 3])
    log_odds = size_log_odds(
        as_rows(names), usual_name_count(names, sizes), np.array([[0, 1], [3, 5], [4, 5], [4, 6]])
    )
    assert log_odds[0] == log_odds[3] == 0
    assert log_odds[2] < log_odds[1] < 0


def test_the_last_digits_do_not_order_equal_pairs():
    log_odds = np.array([3.7, 5.2, 3.7, 5.2, 3.7]) + np.array([-1, -1, 2, 1, 1]) * 1e-6
    assert likeliest_first(log_odds).tolist() == [1, 3, 0, 2, 4]
