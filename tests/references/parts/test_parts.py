"""Parts against the whole graph, on graphs in memory whose paths are far shorter than they are wide."""

import pickle
import random
import shutil
from collections import Counter
from contextlib import nullcontext
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from reldc_neo4j.compute.memory import graph_bytes, parse_size, size_text
from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.graph.choices import ReferenceKind
from reldc_neo4j.paths.network import build_network
from reldc_neo4j.paths.step_types import classify_steps
from reldc_neo4j.references.papers import PathTypeModel, weigh_by_paths
from reldc_neo4j.references.papers.path_type_model import WeightedType
from reldc_neo4j.references.papers.strengths import PathJob
from reldc_neo4j.references.parts.share import WorkerShare
from reldc_neo4j.references.parts.source import GraphOutline, LinkCount, RelationshipPage
from reldc_neo4j.references.parts.strengths import PartwiseStrengths
from reldc_neo4j.references.parts.table import ChoiceTable
from reldc_neo4j.references.settings import ResolveSettings
from tests.paths.typed_cases import KINDS, typed_graph

NODES = 160
TIGHT = {"exact_budget": 60, "max_half_paths": 25, "max_expansions": 15, "max_paths": 12}


class ListedLinks:
    """A graph source over a list of (source, type, target, weight)."""

    def __init__(self, links):
        self.links, self.requests = links, 0

    def degree(self, element_ids):
        return sum(len(found.places) for found in self.around(element_ids))

    def around(self, element_ids):
        self.requests += 1
        places = {node: place for place, node in enumerate(element_ids)}
        for source, name, target, weight in self.links:
            for own, other, outgoing in [(source, target, True), (target, source, False)][
                : 1 + (source != target)
            ]:
                if own in places:
                    yield RelationshipPage(name, outgoing, _labels(other), [places[own]], [other], [weight])

    def outline(self, typed):
        steps = [((_labels(u), name, _labels(v)), u != v and w > 0) for u, name, v, w in self.links]
        totals = Counter(step for step, _ in steps)
        counts = [LinkCount(*step, total, (step, True) in steps) for step, total in totals.items()]
        return GraphOutline(["A", "B", "C"], ["R", "S"], counts if typed else None)


def _labels(node):
    return (node[0].upper(),)


def ring(seed):
    """Edges and options stay near each other. The label C occurs in one stretch only."""
    rng = random.Random(seed)
    names = [f"{rng.choice('ab' if number > 20 else 'abc')}{number}" for number in range(NODES)]

    def near(first):
        return [names[(first + step) % NODES] for step in range(5)]

    links = [
        (rng.choice(nodes), rng.choice("RS"), rng.choice(nodes), rng.choice([1, 1, 1, 0.5, 0]))
        for nodes in map(near, rng.choices(range(NODES), k=300))
    ]
    picks = [rng.sample(near(first), rng.randint(1, 4)) for first in rng.choices(range(NODES), k=50)]
    choices = [(context, options, rng.randrange(3)) for context, *options in picks]
    # Choices that have the same options share a tree, however far apart they are.
    choices += [(names[first], [names[30], names[31]], 0) for first in (28, 33, 70)]
    return links, *typed_graph(links, choices, kinds=(*KINDS, ReferenceKind("open", "R")))


def some_types(graph, choices, seed):
    rng, steps = random.Random(seed), sorted(classify_steps(build_network(graph, choices)).by_code.values())
    paths = [[step] for step in steps]
    for _ in range(600):
        path = rng.choice(paths)
        if len(path) < 4:
            paths.append([*path, rng.choice([step for step in steps if step.tail == path[-1].head])])
    kinds = {(rng.choice(["r", "s", "open"]), tuple(path)) for path in paths}
    types = [
        WeightedType(reference=kind, steps=path, w=rng.random(), gamma=1) for kind, path in sorted(kinds)
    ]
    return PathTypeModel(model="hm2", max_length=5, types=tuple(types))


def in_parts(source, memory, made):
    def make(graph, choices, job):
        outline = source.outline(job.typed)
        made.append(PartwiseStrengths(graph, choices, job, outline, partial(nullcontext, source), memory))
        return made[-1]

    return make


@pytest.mark.parametrize(
    ("settings", "patterns"),
    [
        ({"model": "wm", "max_length": 1}, {}),
        ({"model": "wm", "max_length": 4, "search": "exact"}, {}),
        ({"model": "wm", "cutoff": 0.6}, {}),
        ({"model": "wm", "max_length": 5, **TIGHT}, {}),
        ({"model": "wm", "max_length": 6, **TIGHT}, {}),
        ({"model": "wm", "max_length": 7, "search": "greedy", **TIGHT}, {}),
        ({"model": "wm", **TIGHT}, {"paths": ["*-R->*-*-*", "*-*-C-*-*-*-*", "*-*-A-S-*-*-B-*-*"]}),
        ({"model": "pm", **TIGHT}, {"exclude_paths": ["*-R->*-*-*", "C-*-*"]}),
        ({"model": "hm2", **TIGHT, "exact_budget": 20, "max_half_paths": 12}, {}),
        ({"model": "dice", "max_length": 2}, {}),
    ],
    ids=str,
)
def test_parts_give_the_weights_of_the_whole_graph(settings, patterns):
    for seed in range(3):
        links, graph, choices = ring(seed)
        learned = some_types(graph, choices, seed) if settings["model"] == "hm2" else None
        job = (
            graph,
            choices,
            ResolveSettings(iterations=3, threads=1, **settings),
            GraphSettings(**patterns),
            learned,
        )
        made, memory = [], graph_bytes(NODES, 300) * (3 if settings.get("max_length") == 1 else 6) // 7
        parts = list(weigh_by_paths(*job, make_strengths=in_parts(ListedLinks(links), memory, made)))
        assert made[0].parts > 1
        for found, expected in zip(parts, weigh_by_paths(*job), strict=True):
            assert found.strengths == pytest.approx(expected.strengths, abs=1e-12, nan_ok=True)
            assert found.weights == pytest.approx(expected.weights, abs=1e-12)
            assert found.complete.tolist() == expected.complete.tolist()
        assert found.supported.any()
        assert found.complete.all() == ("max_paths" not in settings)


def share_of(memory):
    links, graph, choices = ring(0)
    source, job = ListedLinks(links), PathJob(ResolveSettings("wm", threads=1), GraphSettings())
    table = ChoiceTable(graph, choices, source.outline(False))
    share = WorkerShare(table, table.open_rows(), job, partial(nullcontext, source), memory)
    return share, source, (choices.uniform_weights(), np.ones(len(choices.options), np.bool_))


@pytest.mark.parametrize("memory", [None, 80_000])
def test_a_share_fetches_once_and_its_copy_fetches_again(memory):
    share, source, given = share_of(memory)
    first, requests = share.measure(*given), source.requests
    assert (first.parts == 1) == (memory is None)
    assert share.measure(*given).strengths.tolist() == first.strengths.tolist()
    assert source.requests == requests
    assert pickle.loads(pickle.dumps(share)).measure(*given).strengths.tolist() == first.strengths.tolist()


def test_with_a_full_disk_parts_are_fetched_again(monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=0))
    share, source, given = share_of(80_000)
    first, requests = share.measure(*given), source.requests
    assert share.measure(*given).strengths.tolist() == first.strengths.tolist()
    assert source.requests > requests


def test_a_budget_too_small_for_one_reference_is_refused():
    share, _, given = share_of(1_000)
    with pytest.raises(ConfigError, match=r"single reference needs at least --memory \d+k"):
        share.measure(*given)


def test_sizes():
    assert [parse_size(text) for text in ("2g", "1.5 GB", "500MiB")] == [2 << 30, 3 << 29, 500 << 20]
    assert [size_text(size) for size in (1, (20 << 20) + 1, 3 << 30)] == ["1k", "21m", "3072m"]
    for text in ("2", "0g", "-1g", "lots", ""):
        with pytest.raises(ConfigError, match="such as 500m or 2g"):
            parse_size(text)
