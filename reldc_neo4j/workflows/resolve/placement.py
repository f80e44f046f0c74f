"""Decides where a run weighs: on the whole graph, in parts within `memory`, or on a cluster's workers."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial

from reldc_neo4j.compute.memory import GRAPH_SHARE, fits_whole, graph_bytes, parse_size, size_text
from reldc_neo4j.compute.workers import ClusterError, Workers, open_workers
from reldc_neo4j.config import GraphSettings
from reldc_neo4j.connection import connect
from reldc_neo4j.errors import ConfigError, ReldcError
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.paths.path_store import PATH_MEMORY
from reldc_neo4j.progress import Progress
from reldc_neo4j.references.papers.strengths import GraphStrengths, PathJob, Strengths
from reldc_neo4j.references.parts.scores import WorkerScorer
from reldc_neo4j.references.parts.share import OpenSource
from reldc_neo4j.references.parts.source import GraphOutline
from reldc_neo4j.references.parts.strengths import PartwiseStrengths
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.weigh import Engine
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.fetch import read_bare_nodes
from reldc_neo4j.store.graph.parts import DatabaseSource, count_graph, read_identity
from reldc_neo4j.store.graph.schema import read_schema


class BeyondMemory(Exception):
    """`auto` must work in parts."""


@contextmanager
def placed(
    database: Database,
    graph_settings: GraphSettings,
    settings: ResolveSettings,
    model: TrainedModel | None,
    progress: Progress,
) -> Iterator["Placement"]:
    """Connects to the workers, if any. Settings that cannot work are refused before anything is written."""
    with open_workers(settings.scheduler) as workers:
        yield Placement(database, graph_settings, settings, model, workers, progress)


class Placement:
    """Compares the graph's size with `--memory`, and provides the `engine` that the models run on."""

    def __init__(
        self,
        database: Database,
        graph_settings: GraphSettings,
        settings: ResolveSettings,
        model: TrainedModel | None,
        workers: Workers | None,
        progress: Progress,
    ) -> None:
        self._progress = progress
        self._database = database
        self._settings = settings
        self.workers = workers
        self._memory = None if settings.memory is None else parse_size(settings.memory)
        self._needs_whole = settings.learns and not (model and model.path_types)
        self._path_memory = PATH_MEMORY
        self._in_parts = workers is not None
        self.engine = Engine(self._strengths, partial(WorkerScorer, workers) if workers else None)
        if self._memory is None and workers is None:
            return
        schema = read_schema(database)
        self._labels = schema.labels
        types = schema.evidence_types(graph_settings)
        self._source = DatabaseSource(database, types, graph_settings.weight)
        self._counts = count_graph(database, schema, types)
        if settings.model != "auto":
            self.plan_memory()
        if workers:
            self._remote = WorkerSource(*read_identity(database), types, graph_settings.weight)
            if settings.model != "auto":
                workers.on_each(self._remote.check)

    def bare_graph(self, seeds: Callable[[], Sequence[str]], options: int) -> Graph | None:
        """Only the contexts and options, if this process is not to hold the graph."""
        self.plan_memory(options)
        return read_bare_nodes(self._database, seeds()) if self._in_parts and not self._needs_whole else None

    def plan_memory(self, options: int | None = None) -> None:
        """Shares the budget between graph and paths, or raises `BeyondMemory` if `auto` must work in parts.

        `options` is their number, or None before they are known.
        """
        if self._memory is None:
            return
        nodes, links = self._counts
        need = graph_bytes(nodes, links + (options or 0), self._needs_whole)
        if self._settings.model == "auto" and not fits_whole(need, self._memory):
            raise BeyondMemory
        if self._needs_whole and need > self._memory:
            raise ConfigError(
                f"The model {self._settings.model} works on the whole graph, which needs"
                f" {'at least' if options is None else 'about'} --memory {size_text(need)}, not"
                f" {self._settings.memory}. Raise it, or use --model auto or wm, which work in parts."
            )
        self._path_memory = self._memory - need
        self._in_parts |= not self._needs_whole and need > GRAPH_SHARE * self._memory

    def _strengths(self, graph: Graph, choices: Choices, job: PathJob) -> Strengths:
        if not self._in_parts:
            return GraphStrengths(graph, choices, job, self._path_memory)
        source = self._source
        outline = GraphOutline(self._labels, source.types, source.link_counts() if job.typed else None)
        opener: OpenSource = self._remote.open if self.workers else lambda: nullcontext(source)
        return PartwiseStrengths(
            graph, choices, job, outline, opener, self._memory, self.workers, self._progress
        )


_REMEDY = "Start every worker with the NEO4J_URI, NEO4J_USERNAME and NEO4J_PASSWORD of this run's database."


@dataclass(frozen=True)
class WorkerSource:
    """How a worker reaches Neo4j: by its own NEO4J_* variables, so that no password travels."""

    database: str
    database_id: str
    types: Sequence[str]
    weight: str | None

    @contextmanager
    def open(self) -> Iterator[DatabaseSource]:
        # With no URI, `connect` would start a local Neo4j.
        if not os.environ.get("NEO4J_URI"):
            raise ClusterError(f"A worker has no NEO4J_URI. {_REMEDY}")
        with ExitStack() as stack:
            try:
                database = stack.enter_context(connect(database=self.database))
            except ReldcError as error:
                raise ClusterError(f"On a worker: {error}") from None
            # Another database would have none of the nodes, and every strength would be 0.
            if read_identity(database)[1] != self.database_id:
                raise ClusterError(f"A worker is connected to another database. {_REMEDY}")
            yield DatabaseSource(database, self.types, self.weight)

    def check(self) -> None:
        with self.open():
            pass
