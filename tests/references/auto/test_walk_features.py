"""The walk features against a plain enumeration of all walks."""

import math

import numpy as np
import pytest

from reldc_neo4j.compute.arrays import starts_of
from reldc_neo4j.graph.builder import GraphBuilder
from reldc_neo4j.graph.choices import Choices, ReferenceKind
from reldc_neo4j.references.auto import walk_features
from reldc_neo4j.references.auto.feature_plan import FeaturePlan, StepKind
from reldc_neo4j.references.auto.walk_features import MEASURES, sum_walks
from reldc_neo4j.references.auto.walk_graph import build_walk_graph

STEPS = [("A", "out", False), ("A", "out", True), ("A", "in", True), ("B", "in", False)]
KINDS = [StepKind(type=name, way=way, doubtful=doubtful, label="N") for name, way, doubtful in STEPS]
PLAN = FeaturePlan(
    context="N", target="N", first_steps=KINDS, last_steps=KINDS, numbers=[], texts=[], positions=False
)
SLOTS = len(STEPS) + 1


def graph_of(size, links):
    builder = GraphBuilder("ABC")
    builder.add_nodes(("N",), [f"{node:04}" for node in range(size)])
    for name in "ABC":
        if own := [(f"{start:04}", f"{end:04}") for start, kind, end in links if kind == name]:
            builder.add_relationships(name, *zip(*own, strict=True))
    return builder.build()


def choices_of(options):
    """`options` holds a (context, its options) for each choice."""
    return Choices(
        np.array([context for context, _ in options]),
        starts_of(np.array([len(own) for _, own in options])),
        np.concatenate([own for _, own in options]),
        np.zeros(len(options), np.int64),
        [ReferenceKind("texts", "A", "to_target")],
    )


def computed(graph, choices, weights, dates, far=True):
    sums = np.zeros((len(weights), SLOTS, SLOTS, len(MEASURES)), np.float32)
    direct = np.zeros((len(weights), SLOTS), np.float32)
    walk_graph, rows = build_walk_graph(graph, choices, weights, PLAN), np.arange(len(choices))
    sum_walks(walk_graph, dates, far, rows, choices.contexts, choices.starts, choices.options, sums, direct)
    return sums, direct


class Enumeration:
    def __init__(self, graph, choices, weights, dates):
        self.edges, self.dates = [[] for _ in range(graph.node_count)], dates
        for start, end, kind in zip(graph.sources, graph.targets, graph.types, strict=True):
            self.add(start, end, graph.type_names[kind], 1.0, None)
        for choice, option, weight in zip(choices.owners, choices.options, weights, strict=True):
            self.add(choices.contexts[choice], option, "A", weight, choice)
        self.rarity = [max(sum(edge[1] for edge in own), 1) ** -0.5 for own in self.edges]

    def add(self, start, end, name, weight, choice):
        for tail, head, way in ((start, end, "out"), (end, start, "in")) if start != end else ():
            step = (name, way, choice is not None)
            self.edges[tail].append(
                (head, weight, STEPS.index(step) if step in STEPS else len(STEPS), choice)
            )

    def walks(self, start, length, choice, context):
        """(nodes, weight, the slot of the first step) of each walk that avoids the choice and the context."""
        walks = [([start], 1.0, None)]
        for _ in range(length):
            walks = [
                ([*nodes, head], weight * own, slot if first is None else first)
                for nodes, weight, first in walks
                for head, own, slot, owner in self.edges[nodes[-1]]
                if owner != choice and head != context
            ]
        return walks

    def sums(self, choice, context, option):
        sums = np.zeros((SLOTS, SLOTS, len(MEASURES)))
        for measure, (length, how) in enumerate(MEASURES):
            back = 2 if length > 3 or how == "distinct" else 1
            reached = {}
            for nodes, weight, last in self.walks(option, back, choice, context):
                if nodes[-1] != option:
                    reached.setdefault((nodes[-1], last), []).append((nodes, weight))
            for ours, weight, first in self.walks(context, length - back, choice, context):
                for (end, last), theirs in reached.items():
                    if end == ours[-1]:
                        amount = sum(own * self.worth(how, ours + nodes[-2::-1]) for nodes, own in theirs)
                        sums[first, last, measure] += weight * (
                            min(amount, 1) if how == "distinct" else amount
                        )
        return sums

    def worth(self, how, nodes):
        rarity = math.prod(self.rarity[node] for node in nodes[1:-1])
        if how != "closeness":
            return {"rarity": rarity, "probability": rarity**2}.get(how, 1)
        closeness = np.nan_to_num(np.exp(-abs(self.dates[nodes[0]] - self.dates[nodes[-2]])))
        # The shortest of them leaves out the rarity of the node whose date it takes.
        return closeness * rarity / (self.rarity[nodes[-2]] if len(nodes) == 4 else 1)


def random_problem(seed):
    rng, size = np.random.default_rng(seed), 9
    links = [(a, rng.choice(list("ABC")), b) for a, b in rng.integers(size, size=(11, 2))]
    contexts = rng.integers(size, size=3)
    choices = choices_of(
        [(own, np.sort(rng.choice(np.setdiff1d(range(size), own), 2, replace=False))) for own in contexts]
    )
    dates = np.where(rng.random(size) < 0.2, np.nan, rng.normal(size=size))
    return graph_of(size, links), choices, rng.uniform(0.3, 0.7, 6), dates


@pytest.mark.parametrize("seed", range(25))
def test_the_sums_are_those_of_all_walks(seed):
    problem = _, choices, _, _ = random_problem(seed)
    plain, (sums, direct) = Enumeration(*problem), computed(*problem)
    for place, (choice, option) in enumerate(zip(choices.owners, choices.options, strict=True)):
        context = choices.contexts[choice]
        assert sums[place] == pytest.approx(plain.sums(choice, context, option), rel=1e-4, abs=1e-6)
        steps = [walk for walk in plain.walks(context, 1, choice, context) if walk[0][-1] == option]
        expected = [sum(weight for _, weight, first in steps if first == slot) for slot in range(SLOTS)]
        assert direct[place] == pytest.approx(expected, rel=1e-4)
    assert sums.any()


@pytest.mark.parametrize("seed", range(5))
def test_short_walks_alone_have_the_same_sums(seed):
    (near, _), (far, _) = (computed(*random_problem(seed), far=far) for far in (False, True))
    is_short = np.array([length <= 3 for length, _ in MEASURES])
    assert near[..., is_short] == pytest.approx(far[..., is_short])
    assert not near[..., ~is_short].any()


def test_a_choice_is_no_evidence_for_itself():
    sums, direct = computed(graph_of(3, []), choices_of([(0, [1, 2])]), np.array([0.9, 0.1]), np.zeros(3))
    assert not sums.any()
    assert not direct.any()


def test_a_sample_of_a_hub_keeps_the_total():
    links = [(end, "B", middle) for middle in range(2, 1202) for end in (0, 1)]
    sums, _ = computed(graph_of(1202, links), choices_of([(0, [1])]), np.ones(1), np.zeros(1202))
    assert sums[..., walk_features.COUNT_2].sum() == pytest.approx(1200, rel=0.01)
