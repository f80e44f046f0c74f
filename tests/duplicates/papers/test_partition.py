import math
from itertools import combinations

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from reldc_neo4j.duplicates.methods import cluster
from reldc_neo4j.duplicates.papers.common.records import Records
from reldc_neo4j.duplicates.papers.partition.normalized_cut import Splitter, best_cut
from reldc_neo4j.duplicates.papers.partition.strength import StrengthGraph
from reldc_neo4j.duplicates.papers.partition.subgraphs import find_subgraphs
from reldc_neo4j.duplicates.settings import PartitionSettings
from tests.support.duplicates import AUTHORS, groups, papers, problem_of


def toy_database():
    """Figures 1 and 2. R1, R2 and R3 are r1, r5 and r8."""
    nodes, links = papers(
        ["John Smith", "Alan White"],
        ["Alan White", "Mike Black"],
        ["J. Smith", "Mike Black"],
        ["Tom Grey", "John Smith"],
        ["Tom Grey", "Kate Red"],
    )
    records = "John Smith/MIT,John Z. Smith/CMU,John Smith/Stanford,Alan White/MIT,Mike Black/NEC"
    for number, record in enumerate(f"{records},Tom Grey/Intel,Kate Red/Stanford".split(","), 1):
        name, place = record.split("/")
        nodes |= {f"A{number}": ("Author", {"name": name, "affiliation": place}), place: ("Organization", {})}
        links.append((f"A{number}", "WORKS_AT", place))
    config = AUTHORS.replace('"person"', '"person", affiliation = "organization"')
    # Figure 4: the context has told these two.
    return problem_of(config, nodes, links, same={"authors": [("r1", "A1"), ("r5", "A2")]})


def strength(problem, a, b, similar=(), **settings):
    graph = problem.graph
    edges = graph.numbers(end for x, y, _ in similar for end in (x, y)).reshape(-1, 2)
    weights = np.array([weight for *_, weight in similar])
    weighed = StrengthGraph(graph, np.arange(graph.node_count), edges, weights, PartitionSettings(**settings))
    return weighed.strengths([graph.numbers([a, b])[None]])[0][0]


def test_the_toy_database_gives_figure_5():
    problem = toy_database()
    others = {"A4 r2 r3", "A5 r4 r6", "A6 r7 r9", "A7 r10"}
    for settings in ({"parts": 2}, {"threshold": 0.5}):
        found = cluster(problem, PartitionSettings(max_length=6, **settings))
        assert groups(problem, found) == others | {"A1 A2 r1 r5", "A3 r8"}


def test_table_1_has_one_subgraph_of_three_whose_ends_cannot_be_one():
    problem = problem_of(AUTHORS, *papers(["J. Smith"], ["J. A. Smith"], ["J. B. Smith"], ["Alan White"]))
    records = Records(problem)
    [subgraph] = find_subgraphs(records, records.rules[0], PartitionSettings())
    edges = {" ".join(sorted(problem.graph.element_ids[n] for n in pair)) for pair in subgraph.node_pairs}
    assert edges == {"r1 r2", "r1 r3"}
    assert groups(problem, cluster(problem, PartitionSettings(parts=1))) in ({"r1 r2"}, {"r1 r3"})


def test_a_publication_connects_more_than_a_university():
    links = [(person, kind, end) for person in "uv" for kind, end in (("WROTE", "a"), ("WORKS_AT", "b"))]
    problem = problem_of("", dict.fromkeys("uvab", ("Node", {})), links)
    assert strength(problem, "u", "v", type_weights={"WORKS_AT": 0.1}) == approx(1 / 4 + 1 / 100)


@pytest.mark.parametrize("seed", range(12))
def test_strength_is_the_sum_over_all_short_simple_paths(seed):
    rng = np.random.default_rng(seed)
    links = [(str(a), str(rng.choice(["X", "Y"])), str(b)) for a, b in rng.integers(0, 8, (14, 2))]
    similar = [(str(a), str(b), rng.random()) for a, b in [(0, 1), *rng.integers(0, 8, (5, 2))]]
    length, most = 3 + seed % 3, seed % 4
    edges = [(a, b, {"X": 0.5, "Y": 0.2}[kind], 0) for a, kind, b in links]
    edges += [(a, b, 0.3 * weight, 1) for a, b, weight in similar]
    edges += [(b, a, weight, soft) for a, b, weight, soft in edges]

    def total(path, weights, used):
        if path[-1] == "1":
            return 0 if (len(weights), used) == (1, 1) else math.prod(weights)
        steps = [e for e in edges if e[0] == path[-1] and e[1] not in path and used + e[3] <= most]
        return sum(
            total([*path, b], [*weights, w], used + s) for _, b, w, s in steps if len(weights) < length
        )

    problem = problem_of("", {str(node): ("Node", {}) for node in range(8)}, links)
    settings = {"max_length": length, "similarity_edges": most, "similarity_weight": 0.3}
    assert strength(problem, "0", "1", similar, type_weights={"Y": 0.2}, **settings) == approx(
        total(["0"], [], 0)
    )


def test_beyond_the_budget_only_shorter_paths_count():
    links = [(a, "X", b) for a, b in combinations("uvabcdefg", 2)]
    problem = problem_of("", dict.fromkeys("uvabcdefg", ("Node", {})), links)
    assert strength(problem, "u", "v", budget=100) == approx(strength(problem, "u", "v", max_length=2))


def planted(seed, count, size):
    rng = np.random.default_rng(seed)
    truth = rng.permutation(np.arange(count * size) % count)
    weights = np.triu(rng.uniform(0.5, 1, (len(truth),) * 2) * np.where(truth[:, None] == truth, 1, 0.02), 1)
    return weights + weights.T, truth


@pytest.mark.parametrize("seed", range(5))
def test_the_cut_is_the_cheapest_of_all_where_there_are_two_groups(seed):
    weights, _ = planted(seed, 2, 4)

    def cost(side):
        cut = weights[side][:, ~side].sum()
        return cut / weights[side].sum() + cut / weights[~side].sum()

    value, side = best_cut(sparse.csr_array(weights))
    cheapest = min(cost((mask >> np.arange(8)) & 1 == 1) for mask in range(1, 255))
    assert value == approx(cost(side)) == approx(cheapest)


SYMMETRIC = {
    "clique": lambda a, b: a != b,
    "ring": lambda a, b: np.isin((a - b) % len(b), (1, len(b) - 1)),
    "chain": lambda a, b: abs(a - b) == 1,
    "star": lambda a, b: (a == 0) != (b == 0),
    "three cliques": lambda a, b: (a != b) * np.where(a % 3 == b % 3, 1, 0.01),
}


@pytest.mark.parametrize("shape", SYMMETRIC)
def test_rounding_errors_do_not_move_the_cut_of_a_symmetric_graph(shape):
    rng = np.random.default_rng(0)
    for count in range(2, 40):
        weights = SYMMETRIC[shape](np.arange(count)[:, None], np.arange(count)).astype(float)
        noise = rng.normal(scale=1e-15, size=weights.shape)
        cost, side = best_cut(sparse.csr_array(weights))
        noisy_cost, noisy_side = best_cut(sparse.csr_array(weights * (1 + noise + noise.T)))
        assert noisy_cost == approx(cost)
        assert noisy_side.tolist() == side.tolist()


@pytest.mark.parametrize("size", [5, 150])
@pytest.mark.parametrize(("threshold", "parts"), [(0.5, None), (0, 3)])
def test_a_threshold_or_a_known_number_finds_planted_groups(size, threshold, parts):
    weights, truth = planted(0, 3, size)
    labels = Splitter(sparse.csr_array(weights), threshold, parts).labels
    assert ((labels[:, None] == labels) == (truth[:, None] == truth)).all()


def test_namesakes_are_told_apart_by_their_co_authors():
    problem = problem_of(AUTHORS, *papers(*[["Jo Smith", "Alan White"], ["Jo Smith", "Kate Red"]] * 2))
    found = groups(problem, cluster(problem, PartitionSettings(merge_trivial=False)))
    assert found == {"r1 r5", "r3 r7", "r2 r6", "r4 r8"}
