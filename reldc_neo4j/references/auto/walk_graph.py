"""The graph that the walk features run on: relationships, and open options as edges with their weights."""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Int32s, Ints, group_order, starts_of
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.references.auto.feature_plan import FeaturePlan, StepKind

# Beyond a context's own edges, an option is walked only from this weight.
_LEAST_WEIGHT = 0.04
# A node with more edges is walked by an even sample of them, so that a hub costs no more than this.
_MOST_EDGES = 400
# The same two bounds for a context's own edges.
_LEAST_FIRST_WEIGHT = 1e-4
_MOST_FIRST_EDGES = 5 * _MOST_EDGES


class WalkEdges(NamedTuple):
    """Node `v` has the edges `starts[v]:starts[v + 1]`."""

    starts: Ints
    neighbours: Int32s
    weights: Float32s
    slots: Int32s  # the place of the edge's step in the plan
    choices: Int32s  # -1 for a relationship


class WalkGraph(NamedTuple):
    first: WalkEdges  # of contexts, whole
    onward: WalkEdges  # with the slots of last steps
    rarities: Float32s  # 1 over the square root of the degree


def build_walk_graph(graph: Graph, choices: Choices, weights: Floats, plan: FeaturePlan) -> WalkGraph:
    usable = (graph.sources != graph.targets) & (graph.weights > 0)
    sources = graph.sources[usable]
    targets = graph.targets[usable]
    types = graph.types[usable]
    contexts = choices.contexts[choices.owners]
    kinds = choices.kinds[choices.owners]
    # Four blocks of edges: relationships forwards and backwards, then options forwards and backwards.
    tails = np.concatenate([sources, targets, contexts, choices.options])
    heads = np.concatenate([targets, sources, choices.options, contexts])
    all_weights = np.concatenate([graph.weights[usable]] * 2 + [weights] * 2)
    owners = np.concatenate([np.full(2 * len(sources), -1), choices.owners, choices.owners])

    def slots(steps: list[StepKind]) -> Ints:
        places = {(step.type, step.way == "out", step.doubtful): place for place, step in enumerate(steps)}
        certain = [
            [places.get((name, out, False), len(steps)) for name in graph.type_names] for out in (True, False)
        ]
        doubtful = [
            [
                places.get(
                    (str(kind.relationship), (kind.direction == "from_target") == back, True), len(steps)
                )
                for kind in choices.reference_kinds
            ]
            for back in (False, True)
        ]
        tables = zip(certain + doubtful, (types, types, kinds, kinds), strict=True)
        return np.concatenate([np.array(table, np.int64)[keys] for table, keys in tables])

    def edges(kept: Bools, steps: list[StepKind], most: int) -> WalkEdges:
        order = np.flatnonzero(kept)
        order = order[group_order(tails[order])]
        sizes = np.bincount(tails[order], minlength=graph.node_count)
        # A hub keeps every n-th edge, which then weighs n times as much.
        strides = np.repeat(-(-sizes // most), sizes)
        sampled = np.arange(len(order)) % strides == 0
        order = order[sampled]
        return WalkEdges(
            starts_of(np.bincount(tails[order], minlength=graph.node_count)),
            heads[order].astype(np.int32),
            (all_weights[order] * strides[sampled]).astype(np.float32),
            slots(steps)[order].astype(np.int32),
            owners[order].astype(np.int32),
        )

    is_context = np.bincount(choices.contexts, minlength=graph.node_count) > 0
    return WalkGraph(
        edges(is_context[tails] & (all_weights > _LEAST_FIRST_WEIGHT), plan.first_steps, _MOST_FIRST_EDGES),
        edges((owners < 0) | (all_weights >= _LEAST_WEIGHT), plan.last_steps, _MOST_EDGES),
        (np.maximum(np.bincount(tails, all_weights, graph.node_count), 1.0) ** -0.5).astype(np.float32),
    )
