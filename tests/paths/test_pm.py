import math
from itertools import product

import numpy as np
import pytest

from reldc_neo4j.compute.arrays import row_shares
from reldc_neo4j.paths.network import build_network
from reldc_neo4j.paths.path_store import PathStore
from reldc_neo4j.paths.pm import pm_measure
from reldc_neo4j.paths.settings import SearchSettings
from reldc_neo4j.references.papers.strengths import measure_strengths
from tests.support.brute_force import as_arrays, legal_paths, random_case

LINE = [("A", "B", 1), ("B", "C", 1), ("C", "D", 1), ("D", "E", 1)]


def pm(edges, choices, weights=None, length=4, dependent=True, order=None):
    graph, arrays = as_arrays(edges, choices, order)
    paths = PathStore(build_network(graph, arrays), SearchSettings(length), 1)
    weights = arrays.uniform_weights() if weights is None else np.array(weights)
    return np.nan_to_num(measure_strengths(paths, lambda *given: pm_measure(*given, dependent), weights))


def over_worlds(path, dependent):
    """Sums over every world of the edges beside the path. In a group of edges, at most one exists."""
    groups = {}
    for step, (_, others) in enumerate(path):
        for other in others:
            group = other[3] if dependent and other[3] is not None else object()
            groups.setdefault(group, []).append((step, other[2]))
    ways = [[*group, (None, 1 - sum(chance for _, chance in group))] for group in groups.values()]
    total = 0
    for world in product(*([way for way in group if way[1] > 1e-15] for group in ways)):
        steps = [step for step, _ in world]
        total += math.prod(chance for _, chance in world) / math.prod(
            1 + steps.count(step) for step in range(len(path))
        )
    return total * math.prod(edge[2] for edge, _ in path)


def mean_share(chances):
    """Equation 20, by the Poisson-binomial recurrence."""
    counts = np.ones(1)
    for chance in chances:
        counts = np.convolve(counts, [1 - chance, chance])
    return (counts / np.arange(1, len(counts) + 1)).sum()


def test_the_independent_example():
    assert pm([*LINE, ("B", "F", 0.8), ("D", "G", 0.2)], [("A", ["E", "Z"])])[0] == pytest.approx(0.54)


@pytest.mark.parametrize(("dependent", "expected"), [(True, 0.50), (False, 0.54)])
def test_the_dependent_example(dependent, expected):
    choices = [("A", ["E", "Z"]), ("X", ["B", "D"])]
    assert pm(LINE, choices, [0.5, 0.5, 0.8, 0.2], dependent=dependent)[0] == pytest.approx(expected)


@pytest.mark.parametrize("dependent", [True, False])
def test_equals_the_sum_over_possible_worlds(dependent):
    for seed in range(80):
        edges, choices = random_case(seed)
        edges, length = edges[:9], 2 + seed % 4
        starts, rng = as_arrays(edges, choices)[1].starts, np.random.default_rng(seed)
        weights = row_shares(starts, rng.random(starts[-1]) * (rng.random(starts[-1]) > 0.2))
        split = np.split(weights, starts[1:-1])
        expected = [
            sum(
                over_worlds(path, dependent)
                for path in legal_paths(edges, choices, split, own, option, length)
            )
            * (len(options) > 1)
            for own, (_, options) in enumerate(choices)
            for option in options
        ]
        assert pm(edges, choices, weights, length, dependent, seed) == pytest.approx(expected, abs=1e-12), (
            seed
        )


@pytest.mark.parametrize("degree", [30, 90, 5000])
def test_a_hub_is_exact(degree):
    chances = np.random.default_rng(degree).random(degree).tolist()
    edges = [*LINE, *(("C", f"leaf{number}", chance) for number, chance in enumerate(chances))]
    assert pm(edges, [("A", ["E", "Z"])])[0] == pytest.approx(mean_share(chances), rel=1e-9)


def test_a_hub_whose_edges_are_nearly_all_barred_falls_back_to_equation_22():
    edges = [("A", "B", 1)] * 200 + [("B", "C", 1), ("B", "F", 0.5)]
    assert pm(edges, [("A", ["C", "Z"])])[0] == pytest.approx(1 / 1.5)


@pytest.mark.parametrize(("shared", "exact"), [(15, True), (16, False), (300, False)])
def test_too_many_shared_choices_count_as_independent(shared, exact):
    choices = [("A", ["E", "Z"])] + [(f"X{number}", ["B", "D"]) for number in range(shared)]
    joint = sum(
        math.comb(shared, at_b) / 2**shared / (1 + at_b) / (1 + shared - at_b) for at_b in range(shared + 1)
    )
    found = pm(LINE, choices)[0]
    assert found == pytest.approx(joint if exact else mean_share([0.5] * shared) ** 2, rel=1e-9)
    assert found == pytest.approx(joint, rel=0.06)
