"""Small graphs with labels and types, and their paths by type, listed straight from the definitions."""

import random

import numpy as np

from reldc_neo4j.compute.arrays import starts_of
from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.graph.builder import GraphBuilder
from reldc_neo4j.graph.choices import Choices, ReferenceKind
from reldc_neo4j.references.papers import weigh_by_paths
from reldc_neo4j.references.settings import ResolveSettings
from tests.support.brute_force import legal_paths

KINDS = (ReferenceKind("r", "R", "to_target"), ReferenceKind("s", "S", "from_target"))


def typed_graph(links, choices, order=None, kinds=KINDS):
    """Links are (source, type, target[, weight]); choices (context, options[, kind]).

    A node's label is its name's first letter in upper case. `order` seeds another order of rows.
    """
    links = list(links)
    names = sorted({n for link in links for n in link[:3:2]} | {n for c in choices for n in (c[0], *c[1])})
    if order is not None:
        random.Random(order).shuffle(names)
        random.Random(order).shuffle(links)
    builder = GraphBuilder({link[1] for link in links})
    for name in names:
        builder.add_nodes([name[0].upper()], [name])
    for source, name, target, *weight in links:
        builder.add_relationships(name, [source], [target], weight or None)
    graph = builder.build()
    return graph, Choices(
        graph.numbers(choice[0] for choice in choices),
        starts_of(np.array([len(choice[1]) for choice in choices], np.int64)),
        graph.numbers(option for choice in choices for option in choice[1]),
        np.array([(*choice, 0)[2] for choice in choices], np.int64),
        kinds,
    )


def weighed(links, choices, graph_settings=None, learned=None, **settings):
    graph, arrays = typed_graph(links, choices)
    chosen = ResolveSettings(**{"model": "wm", "threads": 1} | settings)
    return list(weigh_by_paths(graph, arrays, chosen, graph_settings or GraphSettings(), learned))


def random_typed_case(seed):
    rng = random.Random(seed)
    nodes = [f"{'ab'[number % 2]}{number}" for number in range(rng.randint(5, 8))]
    ends = [rng.sample(nodes, 2) for _ in range(rng.randint(6, 12))]
    links = [(u, rng.choice("RS"), v, rng.choice([1, 1, 0.5])) for u, v in ends]
    picks = [rng.sample(nodes, rng.randint(2, 4)) for _ in range(rng.randint(2, 4))]
    return links, [(context, options, rng.randrange(2)) for context, *options in picks]


class _Weight(float):
    """Carries an edge's type through the brute force."""

    def __new__(cls, value, name):
        weight = super().__new__(cls, value)
        weight.name = name
        return weight


def typed_paths(links, choices, length):
    """For each option, under equal weights: (reference, steps, chance to exist, WM probability)."""
    edges = [(u, v, _Weight(weight, name)) for u, name, v, weight in links]
    plain = [(context, options if len(options) > 1 else []) for context, options, _ in choices]
    for context, options, kind in choices:
        if len(options) == 1:
            ends = (options[0], context) if kind else (context, options[0])
            edges.append((*ends, _Weight(1, "RS"[kind])))
    weights = [[1 / len(options) for _ in options] for _, options in plain]
    for own, (context, options, kind) in enumerate(choices):
        for option in options:
            paths = legal_paths(edges, plain, weights, own, option, length) if len(options) > 1 else []
            yield [("rs"[kind], *_read(path, context, choices)) for path in paths]


def _read(path, node, choices):
    steps, exists, follows = [], 1, 1
    for (u, v, weight, choice), others in path:
        exists, follows = exists * weight, follows * weight / (1 + sum(other[2] for other in others))
        before, node = node, v if node == u else u
        if choice is not None:
            context, _, kind = choices[choice]
            tail, head = (context, v) if node == v else (v, context)
            steps.append(((tail[0].upper(),), "RS"[kind], (node == v) != kind, (head[0].upper(),)))
        elif isinstance(weight, _Weight):
            steps.append(((before[0].upper(),), weight.name, node == v, (node[0].upper(),)))
    return tuple(steps), exists, follows
