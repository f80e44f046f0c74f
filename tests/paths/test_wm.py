import numpy as np
import pytest

from reldc_neo4j.compute.arrays import row_shares
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.paths import path_store as paths_module
from reldc_neo4j.paths.network import build_network
from reldc_neo4j.paths.path_store import PathStore
from reldc_neo4j.paths.settings import SearchSettings
from reldc_neo4j.paths.wm import wm_measure
from reldc_neo4j.references.papers.strengths import measure_strengths
from tests.support.brute_force import as_arrays, random_case, wm_strengths


def strengths_of(edges, choices, settings, weights=None, order=None, **store):
    graph, arrays = as_arrays(edges, choices, order)
    paths = PathStore(build_network(graph, arrays), settings, **store)
    weights = arrays.uniform_weights() if weights is None else weights
    return np.nan_to_num(measure_strengths(paths, wm_measure, weights)), paths


def dense_case(seed, nodes=60, edges=240, choices=40):
    rng = np.random.default_rng(seed)
    picks = [rng.choice(nodes, 4, replace=False).astype(str).tolist() for _ in range(choices)]
    return [(str(u), str(v), 1) for u, v in rng.integers(nodes, size=(edges, 2))], [
        (p[0], p[1:]) for p in picks
    ]


@pytest.mark.parametrize("kind", ["exact", "greedy", "auto"])
def test_equals_brute_force(kind):
    for seed in range(150):
        edges, choices = random_case(seed)
        choices += choices[:1] * (seed % 3)
        starts = as_arrays(edges, choices)[1].starts
        weights = row_shares(starts, np.random.default_rng(seed).random(starts[-1]))
        length = 1 + seed % 7
        ample = SearchSettings(length, kind, half_paths=10**5, expansions=10**5, paths=10**5)
        found, paths = strengths_of(edges, choices, ample, weights)
        expected = wm_strengths(edges, choices, np.split(weights, starts[1:-1]), length)
        assert found == pytest.approx(expected, abs=1e-12), seed
        assert paths.complete.all()


def test_a_budget_leaves_out_paths_and_says_where():
    for seed in range(150):
        edges, choices = random_case(seed)
        exact, _ = strengths_of(edges, choices, SearchSettings(6, "exact"))
        tight = SearchSettings(6, "auto", 1 + seed % 40, 1 + seed % 23, 1 + seed % 17, 1 + seed % 13)
        found, paths = strengths_of(edges, choices, tight)
        assert (found <= exact + 1e-12).all()
        short = paths.network.choices.owners[found < exact - 1e-12]
        assert not np.isin(paths.network.open_choices[paths.complete], short).any()


def test_greedy_keeps_the_strongest_path():
    edges = [("u", "close", 1), ("close", "y", 1), ("u", "hub", 1), ("hub", "z", 1)]
    edges += [("hub", f"leaf{number}", 1) for number in range(50)]
    found, paths = strengths_of(edges, [("u", ["y", "z"])], SearchSettings(4, "greedy", paths=1))
    assert found.tolist() == [0.5, 0]
    assert not paths.complete[0]


@pytest.mark.parametrize(
    "settings", [SearchSettings(5, "exact"), SearchSettings(6, "greedy", 1, 100, 30, 40)]
)
def test_threads_memory_and_row_order_change_nothing(settings, monkeypatch):
    edges, choices = dense_case(1)
    plain, _ = strengths_of(edges, choices, settings, threads=1)
    monkeypatch.setattr(paths_module, "_WORK_PER_BATCH", 500)
    monkeypatch.setattr(paths_module, "_RECORD_CELLS", 32)
    for memory in (0, 20_000, 10**9):
        found, paths = strengths_of(edges, choices, settings, threads=3, memory=memory)
        again = measure_strengths(paths, wm_measure, paths.network.choices.uniform_weights())
        assert found.tolist() == again.tolist() == plain.tolist()
    assert plain.any()
    assert strengths_of(edges, choices, settings, order=5)[0] == pytest.approx(plain, rel=1e-12)


def test_later_iterations_do_not_search_again(monkeypatch):
    first, paths = strengths_of(*dense_case(2), SearchSettings(4))
    monkeypatch.delattr(paths_module, "search_batch")
    assert (
        measure_strengths(paths, wm_measure, paths.network.choices.uniform_weights()).tolist()
        == first.tolist()
    )


def test_paths_meet_at_a_hub_and_strong_paths_pass_it_by():
    edges = [("hub", f"paper{number}", 1) for number in range(100_000)]
    edges += [(f"paper{number}", f"author{number // 2}", 1) for number in range(100_000)]
    edges += [(f"paper{number}", f"author{number // 2 + 1}", 1) for number in range(1, 4000, 2)]
    choices = [
        (f"paper{2 * number}", [f"author{number + 1}", f"author{number + 9000}"]) for number in range(1000)
    ]
    found, paths = strengths_of(edges, choices, SearchSettings(7))
    assert (found[0::2] > 100 * found[1::2]).all()
    assert (found[1::2] > 0).all()
    assert not paths.complete.all()


def test_exact_search_refuses_what_cannot_finish():
    with pytest.raises(ConfigError, match="--search auto"):
        strengths_of(*dense_case(3), SearchSettings(20, "exact"))
