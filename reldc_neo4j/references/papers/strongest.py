"""The strongest paths to each option of one choice, by WM."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Int32s
from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.paths.network import Network, build_network
from reldc_neo4j.paths.path_store import PathStore
from reldc_neo4j.paths.records import arcs_of
from reldc_neo4j.paths.step_types import FIRST_CODE, StepTypes, classify_steps
from reldc_neo4j.paths.wm import each_probability
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.papers.patterns import allowed_paths
from reldc_neo4j.references.settings import ResolveSettings


@dataclass(frozen=True)
class PathStep:
    type: str  # for a choice, the relationship that it stands for
    forward: bool  # along the relationship's direction
    weight: float
    open_choice: bool


@dataclass(frozen=True)
class StrongPath:
    probability: float
    nodes: list[int]  # the user's, from the context to the option
    steps: list[PathStep]  # one between each two nodes


def strongest_paths(
    graph: Graph,
    choices: Choices,
    weights: Floats,
    row: int,
    settings: ResolveSettings,
    graph_settings: GraphSettings,
    count: int,
    progress: Progress = SILENT,
) -> list[list[StrongPath]]:
    """For each option of the choice `row`, at most `count` paths. Those that cannot exist are left out."""
    if not choices.sizes[row]:
        return []
    network = build_network(graph, choices, opened=row)
    steps, place = classify_steps(network), np.flatnonzero(network.open_choices == row)
    path_filter = allowed_paths(network, graph_settings, settings.max_length, steps)
    paths = PathStore(network, settings.search_settings(), 1, memory=0, only=place, path_filter=path_filter)
    edge_weights, parts = network.edge_weights(weights), list[Int32s]()
    paths.compile(lambda records: each_probability(network, edge_weights, records), progress)
    paths.visit(lambda records: parts.append(records.copy()))
    records = np.concatenate(parts)
    starts, probabilities = each_probability(network, edge_weights, records)
    # Equal paths differ in their last digits, by the order of sums.
    ranks, found = probabilities.astype(np.float32), []
    for option in network.adjacency.option_starts[place[0]] + np.arange(choices.sizes[row]):
        own = np.flatnonzero((records[starts] == option) & (probabilities > 0))
        own = own[ranks[own] >= np.sort(ranks[own])[::-1][:count].min(initial=np.inf)]
        best = [
            _as_path(network, steps, edge_weights, arcs_of(records, starts[path]), probabilities[path])
            for path in own
        ]
        best.sort(
            key=lambda path: (
                -np.float32(path.probability),
                len(path.steps),
                [(step.type, step.forward) for step in path.steps],
                [graph.element_ids[node] for node in path.nodes],
            )
        )
        found.append(best[:count])
    return found


def _as_path(
    network: Network, types: StepTypes, weights: Floats, arcs: list[int], probability: float
) -> StrongPath:
    adjacency = network.adjacency
    nodes = adjacency.heads[[arcs[0] ^ 1, *arcs]]
    steps = [
        PathStep(step.type, step.forward, float(weights[arc >> 1]), arc >> 1 >= adjacency.first_option_edge)
        for arc, step in zip(
            (arc for arc in arcs if types.codes[arc] >= FIRST_CODE), types.of_path(arcs), strict=True
        )
    ]
    return StrongPath(float(probability), nodes[nodes < adjacency.first_choice_node].tolist(), steps)
