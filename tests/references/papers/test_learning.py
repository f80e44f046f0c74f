import random
from collections import Counter

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.graph.choices import ReferenceKind
from reldc_neo4j.paths.network import build_network
from reldc_neo4j.paths.path_store import PathStore
from reldc_neo4j.paths.path_types import count_types
from reldc_neo4j.paths.settings import SearchSettings
from reldc_neo4j.paths.step_types import classify_steps
from reldc_neo4j.progress import SILENT
from reldc_neo4j.references.papers import (
    PathTypeModel,
    learn_path_types,
    option_pairs,
    weigh_by_paths,
)
from reldc_neo4j.references.papers.learning import solve_margins
from reldc_neo4j.references.papers.path_type_model import WeightedType
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.training.training_graph import NOBODY, UNKNOWN, LabelledChoices
from tests.paths.typed_cases import random_typed_case, typed_graph, typed_paths, weighed

MODELS = ("ptm", "hm1", "hm2")


def labelled(links, choices, order=None, **kinds):
    """The first option is the answer."""
    graph, arrays = typed_graph(links, choices, order, **kinds)
    return LabelledChoices(graph, arrays, arrays.options[arrays.starts[:-1]])


def learn(model, *labelled_graphs, **settings):
    return learn_path_types(labelled_graphs, ResolveSettings(model=model, **settings), GraphSettings())


def chain(start, types, end, name):
    nodes = [start, *(f"n{name}_{place}" for place in range(len(types) - 1)), end]
    return [(nodes[place], kind, nodes[place + 1]) for place, kind in enumerate(types)]


def example_2():
    one, two = ("e1", "e3", "e2"), ("e1", "e2", "e2")
    paths = [("x1", one, "y1", (1, 2)), ("x1", one, "y1", (1, 1)), ("x1", one, "y2", (1, 2))]
    paths += [("x1", two, "y2", (1, 1)), ("x2", two, "y3", (1, 1))]
    links = []
    for name, (start, types, end, leaves) in enumerate(paths):
        links += chain(start, types, end, name)
        links += [
            (f"n{name}_{at}", "e4", f"z{name}_{at}_{leaf}") for at in (0, 1) for leaf in range(leaves[at])
        ]
    return labelled(links, [("x1", ["y1", "y2"]), ("x2", ["y3", "y4"])])


def test_example_2_as_a_program():
    gaps = sparse.csr_array([[1, -1, 1 / 4, -1 / 4], [0, 1, 0, 1 / 4]])
    assert solve_margins(gaps, np.ones(2), np.arange(4) < 2, [], 0.1) == pytest.approx([0.2, 0.1, 0, 0])


def test_example_2_from_its_graph():
    assert learn("ptm", example_2(), max_length=3).describe() == [
        ("X-e1-N-e3->N-e2-Y", pytest.approx(0.2), 0),
        ("X-e1-N-e2->N-e2-Y", pytest.approx(0.1), 0),
    ]


def test_the_dual_reaches_the_least_slack_of_system_8():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        gaps = rng.normal(0.3, 1, (30, 6)) * (rng.random((30, 6)) < 0.5) * rng.choice([1, 0.01], 6)
        repeats, bounded, ordered = rng.integers(1, 4, 30) * 1.0, np.arange(6) < 4, [(0, 1), (1, 2)]
        found = solve_margins(sparse.csr_array(gaps), repeats, bounded, ordered, 0.1)
        orders = [np.eye(36)[longer] - np.eye(36)[shorter] for shorter, longer in ordered]
        least = linprog(
            [0] * 6 + [*repeats],
            np.vstack([-np.hstack([gaps, np.eye(30)]), *orders]),
            [-0.1] * 30 + [0, 0],
            bounds=[(0, 1)] * 4 + [(0, None)] * 32,
        ).fun
        assert repeats @ np.maximum(0.1 - gaps @ found, 0) == pytest.approx(least, abs=2e-3)
        assert 1 >= found[0] >= found[1] - 1e-9 >= found[2] - 2e-9


def test_a_type_weighs_no_more_than_its_prefix():
    links = [link for n in range(3) for link in [(f"x{n}", "R", f"y{n}m"), (f"y{n}m", "S", f"y{n}")]]
    links += [("x9", "R", "y9wrong")]
    choices = [(f"x{n}", [f"y{n}", f"y{n}wrong"]) for n in (0, 1, 2, 9)]
    weights = {words: w for words, w, _ in learn("ptm", labelled(links, choices)).describe()}
    assert weights == pytest.approx({"X-R-Y-S->Y": 0.1, "X-R-Y": 0.1})


def test_counts_by_type_equal_brute_force():
    for seed in range(40):
        links, choices = random_typed_case(seed)
        network = build_network(*typed_graph(links, choices))
        paths = PathStore(network, SearchSettings(5), 1)
        found = count_types(paths, classify_steps(network), network.choices.uniform_weights())
        counts, probabilities = Counter(), Counter()
        for option, listed in enumerate(typed_paths(links, choices, 5)):
            for reference, steps, exists, follows in listed:
                counts[option, (reference, steps)] += exists
                probabilities[option, (reference, steps)] += follows
        keys = list(
            zip(network.open_options[found.options], (found.types[at] for at in found.columns), strict=True)
        )
        assert dict(zip(keys, found.counts, strict=True)) == pytest.approx(dict(counts))
        assert dict(zip(keys, found.probabilities, strict=True)) == pytest.approx(dict(probabilities))


@pytest.mark.parametrize("model", MODELS)
def test_strengths_follow_equations_2_to_4(model):
    for seed in range(25):
        rng, (links, choices) = random.Random(seed), random_typed_case(seed)
        listed = list(typed_paths(links, choices, 4))
        types = sorted({path[:2] for paths in listed for path in paths})
        factors = {
            kind: (rng.random(), rng.random() * (model == "hm2")) for kind in types if rng.random() < 0.5
        }
        weighted = [WeightedType(reference=r, steps=s, w=w, gamma=g) for (r, s), (w, g) in factors.items()]
        learned = PathTypeModel(model=model, max_length=4, types=weighted)
        expected = [
            sum(
                w * (follows if model == "hm1" else exists) + gamma * follows
                for reference, steps, exists, follows in paths
                for w, gamma in [factors.get((reference, steps), (0, 0))]
            )
            for paths in listed
        ]
        (iteration,) = weighed(links, choices, None, learned, model=model, max_length=4, iterations=1)
        assert np.nan_to_num(iteration.strengths) == pytest.approx(expected, abs=1e-12), seed


@pytest.mark.parametrize("model", MODELS)
def test_two_kinds_of_reference_learn_apart_and_the_model_travels_by_name(model):
    links = chain("p", "UU", "a1", 1) + chain("p", "VV", "a2", 2)
    learned = learn(model, labelled(links, [("p", ["a1", "a2"], 0), ("p", ["a2", "a1"], 1)]), max_length=2)
    assert {"r: P-U-N-U-A", "s: P-V-N-V-A"} <= {words for words, _, _ in learned.describe()}
    loaded = PathTypeModel.model_validate_json(learned.model_dump_json())
    assert loaded == learned
    other = [("b", "NEW", "c"), *links]
    choices = [("p", ["a1", "a2"], 1), ("p", ["a1", "a2"], 0)]
    assert weighed(other, choices, None, loaded, model=model, max_length=2)[-1].weights.tolist() == [
        0,
        1,
        1,
        0,
    ]


def test_a_choice_with_no_direction_follows_its_relationships():
    links, choices = [("a1", "R", "p1"), ("p0", "C", "p1"), ("p3", "C", "p2")], [("p0", ["a1", "a2"])]
    kinds, settings = [ReferenceKind(None, "R")], ResolveSettings(model="ptm")
    learned = learn("ptm", labelled(links, choices, kinds=kinds))
    graph, arrays = typed_graph(links, [("p3", ["a1", "a2"]), ("p2", ["a2"])], kinds=kinds)
    *_, iteration = weigh_by_paths(graph, arrays, settings, GraphSettings(), learned)
    assert iteration.weights.tolist() == [0, 1, 1]


def test_row_order_and_threads_change_nothing_under_the_caps(monkeypatch):
    rng = random.Random(1)
    nodes = [f"{'ab'[number % 2]}{number}" for number in range(120)]
    links = [(rng.choice(nodes), rng.choice("RS"), rng.choice(nodes)) for _ in range(260)]
    choices = [(picks[0], picks[1:]) for picks in (rng.sample(nodes, 4) for _ in range(90))]
    for name, cap in (("MOST_REFERENCES", 50), ("MOST_PAIRS", 45)):
        monkeypatch.setattr(option_pairs, name, cap)
    monkeypatch.setattr(option_pairs, "MOST_TYPES", 40)
    gathered = option_pairs.gather_option_pairs(
        [labelled(links, choices)], ResolveSettings(max_length=4), GraphSettings(), SILENT
    )
    assert (gathered.references, len(gathered.repeats)) == (50, 45)
    plain = learn("hm2", labelled(links, choices), max_length=4, threads=1)
    assert plain.types
    assert learn("hm2", labelled(links, choices[::-1], 7), max_length=4, threads=3) == plain


def test_among_many_references_a_type_must_beat_chance():
    links = [(f"x{n}", "GOOD", f"y{n}") for n in range(100)]
    # Nothing else reaches these options, so the program would gladly use a type that is right 11 times in 20.
    links += [(f"x{n}", "LUCKY", f"y{n}" if n < 111 else f"y{n}wrong") for n in range(100, 120)]
    choices = [(f"x{n}", [f"y{n}", f"y{n}wrong"]) for n in range(120)]
    assert [words for words, _, _ in learn("ptm", labelled(links, choices)).describe()] == ["X-GOOD-Y"]
    assert len(learn("ptm", labelled(links, choices[90:])).types) == 2


def test_a_prefix_that_clearly_misleads_does_not_bind_its_extension():
    links = [link for n in range(100) for link in [(f"x{n}", "R", f"y{n}m"), (f"y{n}m", "S", f"y{n}")]]
    choices = [(f"x{n}", [f"y{n}", f"y{n}m" if n < 10 else "yother"]) for n in range(100)]
    assert [words for words, _, _ in learn("ptm", labelled(links, choices)).describe()] == ["X-R-Y-S->Y"]


def test_several_exercises_add_up():
    first = labelled([("x", "U", "y1")], [("x", ["y1", "y2"])])
    second = labelled([("x", "V", "y1")], [("x", ["y1", "y2"])])
    learned = learn("ptm", first, second)
    assert (learned.cases, [words for words, _, _ in learned.describe()]) == (2, ["X-U-Y", "X-V-Y"])


def test_with_nothing_to_learn_from_the_model_is_empty():
    links, choices = [("x", "U", "y1")], [("x", ["y1", "y2"]), ("x", ["y1", "y2"]), ("x", ["y1"])]
    graph, arrays = typed_graph(links, choices)
    learned = learn("hm1", LabelledChoices(graph, arrays, np.array([NOBODY, UNKNOWN, arrays.options[-1]])))
    assert learned == learn("hm1")
    assert (learned.cases, learned.types) == (0, ())
    assert weighed(links, choices, None, learned, model="hm1")[-1].weights.tolist() == [0.5] * 4 + [1]


def test_a_missing_or_unfitting_model_is_refused():
    with pytest.raises(ConfigError, match="needs training"):
        weighed([], [("x", ["y", "z"])], model="ptm")
    with pytest.raises(ConfigError, match="learned for --model hm2 --max-length 3"):
        weighed([], [("x", ["y", "z"])], None, learn("hm2", max_length=3), model="hm2", max_length=4)
