import numpy as np
import pytest

from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.references.papers import PathFinder, PathStep, PathTypeModel
from reldc_neo4j.references.settings import ResolveSettings
from tests.paths.typed_cases import random_typed_case, typed_graph, typed_paths, weighed
from tests.support.brute_force import wm_strengths

AUTHORS = {"p1": "john don", "p2": "sue", "p3": "dave", "p4": "don joe", "p5": "joe liz", "p6": "liz"}
TOY = [(paper, "R", f"a_{name}") for paper, names in AUTHORS.items() for name in names.split()]
TOY += [
    (f"a_{name}", "AT", f"o_{at}")
    for name, at in (("sue", "mit"), ("john", "mit"), ("don", "cmu"), ("dave", "intel"))
]
WHITES = [("p2", ["a_dave", "a_don"]), ("p6", ["a_dave", "a_don"])]


def plain(links, choices):
    return [(u, v, weight) for u, _, v, weight in links], [choice[:2] for choice in choices]


def test_the_solver_gives_the_exact_solution_of_the_toy_example():
    assert weighed(TOY, WHITES, max_length=12)[-1].weights[0] > 1e-4
    (solved,) = weighed(TOY, WHITES, max_length=12, solver="system")
    assert solved.weights == pytest.approx([0, 1, 0, 1], abs=1e-8)
    assert solved.last


def test_the_solver_leaves_no_slack_in_the_equations_of_brute_force():
    for seed in range(12):
        links, choices = random_typed_case(seed)
        (solved,) = weighed(links, choices, max_length=4, solver="system", iterations=2, smoothing=0.01)
        cuts = np.cumsum([len(options) for _, options, _ in choices])[:-1]
        strengths = np.array(wm_strengths(*plain(links, choices), np.split(solved.weights, cuts), 4)) + 0.01
        expected = np.concatenate([row / row.sum() for row in np.split(strengths, cuts)])
        assert solved.weights == pytest.approx(expected, abs=1e-7), seed


def test_the_solver_refuses_a_large_problem_and_the_cut_off():
    with pytest.raises(ConfigError, match=r"at most 1,000 options.*1,002.*--solver iterative"):
        weighed(TOY, WHITES[:1] * 501, solver="system")
    with pytest.raises(ConfigError, match="cut-off"):
        weighed(TOY, WHITES, solver="system", cutoff=0.2)


def test_the_cut_off_follows_its_definition():
    cuts_made = 0
    for seed in range(40):
        links, choices = random_typed_case(seed)
        cuts = np.cumsum([len(options) for _, options, _ in choices])[:-1]
        live = [np.ones(len(options)) for _, options, _ in choices]
        weights = [row / row.sum() for row in live]
        rounds = weighed(links, choices, max_length=4, cutoff=0.61, iterations=4, tolerance=0, smoothing=0.01)
        for number, iteration in enumerate(rounds):
            rows = np.split(np.array(wm_strengths(*plain(links, choices), weights, 4)) + 0.01, cuts)
            for row, left in zip(rows, live, strict=True):
                left *= number == 0 or row / (row @ left) >= 0.61 / left.sum()
            weights = [row * left / (row @ left) for row, left in zip(rows, live, strict=True)]
            assert iteration.weights == pytest.approx(np.concatenate(weights)), seed
        cuts_made += not np.concatenate(live).all()
    assert cuts_made > 10


def test_dice_compares_the_neighbours_of_records():
    links = [
        (movie, "HAS", f"a{actor}")
        for movie, cast in {"m0": "123", "m1": "12", "m2": "24", "m3": "5"}.items()
        for actor in cast
    ]
    choices = [
        ("m0", ["d1", "d2", "d3"]),
        ("m1", ["d1"]),
        ("m2", ["d1"]),
        ("m3", ["d2"]),
        ("m0", ["m1", "m2"]),
    ]
    (iteration,) = weighed(links, choices, model="dice")
    expected = [2 * 2 / (3 + 4), 0, 0, np.nan, np.nan, np.nan, 2 * 2 / (3 + 3), 2 * 1 / (3 + 3)]
    assert iteration.strengths == pytest.approx(expected, nan_ok=True)
    assert iteration.weights == pytest.approx([1, 0, 0, 1, 1, 1, 2 / 3, 1 / 3])


@pytest.mark.parametrize("solver", ["iterative", "system"])
@pytest.mark.parametrize("model", ["wm", "pm", "hm2", "dice"])
def test_every_model_takes_choices_that_need_no_search(model, solver):
    learned = PathTypeModel(model="hm2", max_length=5, types=())
    for choices, weights, nobody in ([], [], []), ([("p1", []), ("p2", ["a_don"])], [1], [1, 0]):
        (iteration,) = weighed(TOY, choices, None, learned, model=model, solver=solver)
        assert (iteration.weights.tolist(), iteration.none_weights.tolist()) == (weights, nobody)
        assert iteration.last


def strongest(links, choices, row, count, length=12):
    graph, arrays = typed_graph(links, choices)
    settings = ResolveSettings(max_length=length)
    return graph, PathFinder(graph, arrays, arrays.uniform_weights(), settings, GraphSettings()).strongest(
        row, count
    )


def test_the_strongest_paths_of_the_toy_example():
    graph, ((dave,), (don,)) = strongest(TOY, WHITES, 0, 3)
    assert (dave.probability, don.probability) == (0.25, 1)
    assert [graph.element_ids[node] for node in don.nodes] == [
        "p2",
        "a_sue",
        "o_mit",
        "a_john",
        "p1",
        "a_don",
    ]
    assert [step.forward for step in don.steps] == [True, True, False, False, True]
    assert [graph.element_ids[node] for node in dave.nodes[-2:]] == ["p6", "a_dave"]
    assert dave.steps[-2:] == [PathStep("R", False, 1, False), PathStep("R", True, 0.5, True)]


def test_an_only_option_has_paths_but_not_by_its_own_link():
    _, ((path,),) = strongest(TOY, [("p2", ["a_don"])], 0, 3)
    assert (len(path.steps), path.probability) == (5, 1)
    assert strongest(TOY, [("p2", [])], 0, 3)[1] == []


def test_one_finder_serves_every_choice_as_a_new_one_would():
    for seed in range(10):
        links, choices = random_typed_case(seed)
        graph, arrays = typed_graph(links, choices)
        finder = PathFinder(
            graph, arrays, arrays.uniform_weights(), ResolveSettings(max_length=5), GraphSettings()
        )
        for row in [*range(len(choices))] * 2:
            assert finder.strongest(row, 3) == strongest(links, choices, row, 3, 5)[1]


def test_the_strongest_paths_are_those_of_brute_force():
    for seed in range(30):
        links, choices = random_typed_case(seed)
        if len(choices[0][1]) > 1:
            for paths, listed in zip(
                strongest(links, choices, 0, 3, 5)[1], typed_paths(links, choices, 5), strict=False
            ):
                expected = sorted((path[3] for path in listed), reverse=True)[:3]
                assert [path.probability for path in paths] == pytest.approx(expected)
