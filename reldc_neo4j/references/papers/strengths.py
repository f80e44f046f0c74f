"""What the solvers ask for: the options' strengths under given weights."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints
from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.paths.network import build_network
from reldc_neo4j.paths.path_store import PATH_MEMORY, PathStore
from reldc_neo4j.progress import Advance
from reldc_neo4j.references.papers.dice import dice_strengths
from reldc_neo4j.references.papers.measures import PathModel, path_model
from reldc_neo4j.references.papers.path_type_model import PathTypeModel
from reldc_neo4j.references.settings import ResolveSettings

_DICE_RADIUS = 2


@dataclass(frozen=True)
class PathJob:
    settings: ResolveSettings
    graph_settings: GraphSettings
    learned: PathTypeModel | None = None  # for ptm, hm1 and hm2

    @property
    def radius(self) -> int:
        """How far from the contexts and options the model needs every edge of a node."""
        return _DICE_RADIUS if self.settings.model == "dice" else self.settings.search_settings().radius

    @property
    def typed(self) -> bool:
        """Whether the types of paths matter."""
        graph = self.graph_settings
        return self.learned is not None or graph.paths is not None or bool(graph.exclude_paths)


class Strengths(Protocol):
    choices: Choices
    work: float  # by which one measurement advances
    complete: Bools  # for each choice, once measured; false where a budget cut the search short

    def measure(self, weights: Floats, live: Bools, advance: Advance = ...) -> Floats:
        """NaN for a choice's only option. One that is not `live` weighs 0 for good, and needs no strength."""


MakeStrengths = Callable[[Graph, Choices, PathJob], Strengths]


class GraphStrengths:
    """From a graph in memory. A subgraph names the `only` choices to measure."""

    def __init__(
        self,
        graph: Graph,
        choices: Choices,
        job: PathJob,
        memory: int = PATH_MEMORY,
        only: Ints | None = None,
    ) -> None:
        settings = job.settings
        network = build_network(graph, choices)
        self.choices = choices
        self.complete = np.ones(len(choices), np.bool_)
        self._network = network
        self._live_count = len(choices.options)
        self._search: tuple[PathStore, PathModel] | None = None
        self.work = float(len(network.open_options))
        if settings.model != "dice":
            path_filter, model = path_model(network, settings, job.graph_settings, job.learned)
            paths = PathStore(
                network,
                settings.search_settings(),
                settings.threads,
                memory if settings.iterations > 1 or settings.solver == "system" else 0,
                None if only is None else np.searchsorted(network.open_choices, only),
                path_filter,
            )
            self._search = (paths, model)
            self.work = paths.work

    def measure(self, weights: Floats, live: Bools, advance: Advance = lambda amount: None) -> Floats:
        if self._search is None:
            return dice_strengths(self._network, advance)
        paths, model = self._search
        if live.sum() < self._live_count:
            self._live_count = int(live.sum())
            paths.keep_only(live[self._network.open_options])
        strengths = measure_strengths(paths, model, weights, advance)
        self.complete[self._network.open_choices] = paths.complete
        return strengths


def measure_strengths(
    paths: PathStore, model: PathModel, weights: Floats, advance: Advance = lambda amount: None
) -> Floats:
    """The strength of each option under the given weights; NaN for a choice's only option."""
    network = paths.network
    measure = model(network, weights)
    sums = np.zeros(len(network.open_options))
    paths.visit(lambda records: measure(records, sums), advance)
    strengths = np.full(len(weights), np.nan)
    strengths[network.open_options] = sums
    return strengths
