"""The strongest paths to each option of one choice, by WM."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Floats
from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.paths.network import Network, build_network
from reldc_neo4j.paths.path_store import PathStore
from reldc_neo4j.paths.records import arcs_of
from reldc_neo4j.paths.step_types import FIRST_CODE, StepTypes, classify_steps
from reldc_neo4j.paths.wm import each_probability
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


class PathFinder:
    """Prepares the graph once. After that, a choice with several options costs only its own search."""

    def __init__(
        self,
        graph: Graph,
        choices: Choices,
        weights: Floats,
        settings: ResolveSettings,
        graph_settings: GraphSettings,
    ) -> None:
        self._graph = graph
        self._choices = choices
        self._weights = weights
        self._settings = settings
        self._graph_settings = graph_settings

    def strongest(self, row: int, count: int) -> list[list[StrongPath]]:
        """For each option of the choice, at most `count` paths. Those that cannot exist are left out."""
        if not (size := self._choices.sizes[row]):
            return []
        # A choice with one option is an edge of the shared network, and needs a node to be searched.
        network, steps, paths, edge_weights, degrees = self._shared if size > 1 else self._prepare(row)
        place = int(np.searchsorted(network.open_choices, row))
        records = paths.records_of(place)
        starts, probabilities = each_probability(network, edge_weights, degrees, records)
        # Equal paths differ in their last digits, by the order of sums.
        ranks = probabilities.astype(np.float32)
        by_option = []
        for option in network.adjacency.option_starts[place] + np.arange(size):
            to_option = np.flatnonzero((records[starts] == option) & (probabilities > 0))
            to_option = to_option[
                ranks[to_option] >= np.sort(ranks[to_option])[::-1][:count].min(initial=np.inf)
            ]
            best = [
                _as_path(network, steps, edge_weights, arcs_of(records, starts[path]), probabilities[path])
                for path in to_option
            ]
            by_option.append(sorted(best, key=self._order)[:count])
        return by_option

    @cached_property
    def _shared(self) -> "_Searchable":
        return self._prepare(None)

    def _prepare(self, opened: int | None) -> "_Searchable":
        network = build_network(self._graph, self._choices, opened)
        steps = classify_steps(network)
        settings = self._settings
        path_filter = allowed_paths(network, self._graph_settings, settings.max_length, steps)
        paths = PathStore(network, settings.search_settings(), 1, 0, np.zeros(0, np.int64), path_filter)
        edge_weights = network.edge_weights(self._weights)
        return _Searchable(network, steps, paths, edge_weights, network.degrees(edge_weights))

    def _order(self, path: StrongPath) -> tuple[Any, ...]:
        return (
            -np.float32(path.probability),
            len(path.steps),
            [(step.type, step.forward) for step in path.steps],
            [self._graph.element_ids[node] for node in path.nodes],
        )


class _Searchable(NamedTuple):
    network: Network
    steps: StepTypes
    paths: PathStore
    edge_weights: Floats
    degrees: Floats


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
