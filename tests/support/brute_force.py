"""WM written straight from its definition, and small random cases to compare on."""

import random

import numpy as np

from reldc_neo4j.compute.arrays import starts_of
from reldc_neo4j.graph.builder import GraphBuilder
from reldc_neo4j.graph.choices import Choices


def random_case(seed):
    """Edges as (u, v, weight), with loops and parallels, and choices as (context, options)."""
    rng = random.Random(seed)
    nodes = [f"n{number}" for number in range(rng.randint(4, 9))]
    edges = [(*rng.choices(nodes, k=2), rng.choice([1, 1, 0.5, 0.25])) for _ in range(rng.randint(3, 14))]
    picks = [rng.sample(nodes, rng.randint(2, 4)) for _ in range(rng.randint(1, 5))]
    return edges, [(context, options) for context, *options in picks]


def as_arrays(edges, choices, seed=None):
    """With a seed, nodes and relationships come in another order."""
    names = sorted({name for edge in edges for name in edge[:2]} | {n for c, o in choices for n in (c, *o)})
    edges = list(edges)
    if seed is not None:
        random.Random(seed).shuffle(names)
        random.Random(seed).shuffle(edges)
    builder = GraphBuilder(["LINK"])
    builder.add_nodes(["Node"], names)
    builder.add_relationships("LINK", *([edge[column] for edge in edges] for column in range(3)))
    graph = builder.build()
    return graph, Choices(
        graph.numbers(context for context, _ in choices),
        starts_of(np.array([len(options) for _, options in choices])),
        graph.numbers(option for _, options in choices for option in options),
        np.zeros(len(choices), np.int64),
    )


def legal_paths(edges, choices, weights, own, target, length):
    """Each path as a list of steps: (the edge taken, the other followable edges).

    An edge is (u, v, weight, the choice whose option edge it is). `weights[choice]` lists option weights.
    """
    links = [(u, v, weight, None) for u, v, weight in edges if u != v]
    for number, (context, options) in enumerate(choices):
        if number != own and len(options) == 1:
            links.append((context, options[0], 1, None))
        elif number != own and options:
            links.append((context, number, 1, None))
            links += [
                (number, option, weight, number)
                for option, weight in zip(options, weights[number], strict=True)
            ]

    def leaving(node):
        return [(place, v if u == node else u) for place, (u, v, *_) in enumerate(links) if node in (u, v)]

    def extend(nodes, taken):
        if nodes[-1] == target:
            yield nodes, taken
        elif len(taken) < length:
            used = {links[place][3] for place in taken} - {None}
            for place, node in leaving(nodes[-1]):
                if node not in nodes and links[place][3] not in used:
                    yield from extend([*nodes, node], [*taken, place])

    for nodes, taken in extend([choices[own][0]], []):
        yield [
            (
                links[edge],
                [
                    links[place]
                    for place, node in leaving(nodes[step])
                    if place != edge and node not in nodes[:step] and links[place][3] not in nodes
                ],
            )
            for step, edge in enumerate(taken)
        ]


def wm_strengths(edges, choices, weights, length):
    """For every option of every choice, in order; 0 where a choice has one option."""
    return [
        sum(
            np.prod([edge[2] / (1 + sum(other[2] for other in others)) for edge, others in path])
            for path in legal_paths(edges, choices, weights, own, option, length)
        )
        if len(options) > 1
        else 0
        for own, (_, options) in enumerate(choices)
        for option in options
    ]
