"""Finds duplicate nodes, and stores them as clusters."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import asdict, dataclass, field
from itertools import chain

from reldc_neo4j.compute.garbage import fewer_collections
from reldc_neo4j.compute.memory import parse_size
from reldc_neo4j.compute.workers import Workers, open_workers
from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.auto.model import DuplicateModel
from reldc_neo4j.duplicates.methods import cluster_as_published
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.settings import AutoSettings, MethodSettings, PublishedSettings, parse_settings
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.background import writing_each
from reldc_neo4j.store.database import BATCH_SIZE, Connection, Database, as_database
from reldc_neo4j.store.graph.schema import Schema
from reldc_neo4j.store.journal.stand_ins import attach
from reldc_neo4j.store.results.clusters import count_clusters, read_outline
from reldc_neo4j.store.results.models import write_duplicate_model
from reldc_neo4j.store.runs import recorded_run
from reldc_neo4j.workflows.cache import is_worth_caching
from reldc_neo4j.workflows.dedupe.checks import check_rules, check_settings
from reldc_neo4j.workflows.dedupe.in_parts import GraphParts, is_beyond
from reldc_neo4j.workflows.dedupe.index import BatchJob, DecidedBatch, IndexWriter, decide_batch, terms_of
from reldc_neo4j.workflows.dedupe.inputs import RuleTables, fetch_problem, model_signature, read_pair_verdicts
from reldc_neo4j.workflows.dedupe.later import LaterRun
from reldc_neo4j.workflows.dedupe.writing import ClusterWriter, RuleBatch, RuleResult, batches_of
from reldc_neo4j.workflows.entities.upkeep import keep_up


@dataclass(frozen=True)
class DedupeResult:
    run: str
    method: str
    rules: list[RuleResult]
    incremental: bool = False  # only the nodes that changed since the latest whole run were weighed
    thresholds: dict[str, float] = field(default_factory=dict)  # by rule, those that the method chose


def dedupe(
    connection: Connection,
    config: Config,
    *,
    method: str = "auto",
    settings: MethodSettings | None = None,
    batch_size: int = BATCH_SIZE,
    scheduler: str | None = None,
    model: DuplicateModel | None = None,
    only: Collection[str] | None = None,
    full: bool = False,
    memory: str | None = None,
    progress: Progress = SILENT,
) -> DedupeResult:
    """`settings` choose their own method. Stored results of rules that `config` lacks are removed.

    With `only`, no node but those with these element ids is put into a cluster.
    With `full`, every node is weighed, also where few have changed since an earlier run.
    `memory` is a budget such as "2g" for each process. A larger graph is clustered in parts.
    """
    settings = settings or parse_settings(method)
    if method not in ("auto", settings.method):
        raise ConfigError(f"The settings are for the method {settings.method!r}, not for {method!r}.")
    _check_options(settings, scheduler, memory, model, only, batch_size)
    database = as_database(connection)
    schema = check_rules(database, config)
    check_settings(schema, config, settings)
    recorded = {"method": settings.method, **asdict(settings)} | ({"memory": memory} if memory else {})
    with (
        open_workers(scheduler) as workers,
        recorded_run(database, "dedupe", recorded) as run,
        fewer_collections(),
    ):
        attach(database)
        runner = _Runner(database, config, schema, run.uid, batch_size, progress)
        nodes = None if only is None else list(only)
        is_later = False
        thresholds = dict[str, float]()
        if isinstance(settings, AutoSettings):
            terms = terms_of(read_pair_verdicts(database), settings, model)
            is_later = nodes is None and not full and runner.run_later(settings, terms, memory)
            if not is_later:
                runner.run_whole(settings, terms, model, nodes, memory, workers)
        else:
            thresholds = runner.run_published(settings, nodes)
        rules = runner.writer.results(progress)
        with progress.step("Giving out ids"):
            keep_up(database, config, "dedupe", run.uid, regroup=only is None, new_cache=runner.new_cache)
        totals = ("nodes", "clusters", "resolved", "uncertain", "doubtful_pairs")
        run.summary.update({name: sum(getattr(rule, name) for rule in rules) for name in totals})
    return DedupeResult(run.uid, settings.method, rules, is_later, thresholds)


def _check_options(
    settings: MethodSettings,
    scheduler: str | None,
    memory: str | None,
    model: DuplicateModel | None,
    only: Collection[str] | None,
    batch_size: int,
) -> None:
    for flag, value, reason in (
        ("scheduler", scheduler, "runs in one process"),
        ("memory", memory, "needs the whole graph"),
        ("model", model, "learns nothing"),
    ):
        if value is not None and settings.method != "auto":
            raise ConfigError(f"--{flag} goes with --method auto. The method {settings.method} {reason}.")
    if memory is not None:
        parse_size(memory)
        if only is not None:
            raise ConfigError("Give either `memory` or `only`. A run on given nodes has no parts.")
    if batch_size < 1:
        raise ConfigError("The batch size must be 1 or more.")


class _Runner:
    """Chooses the batches, has them decided, and writes what differs from the stored clusters."""

    def __init__(
        self,
        database: Database,
        config: Config,
        schema: Schema,
        run: str,
        batch_size: int,
        progress: Progress,
    ) -> None:
        self._database = database
        self._config = config
        self._schema = schema
        self._run = run
        self._progress = progress
        self.writer = ClusterWriter(database, config, run, batch_size)
        self.new_cache: str | None = None

    def run_later(self, settings: AutoSettings, terms: str, memory: str | None) -> bool:
        """False where a whole run is needed."""
        later = LaterRun.plan(
            self._database, self._config, self._schema, settings, terms, memory, self._progress
        )
        if later:
            later.run(settings.precision, self.writer, self._progress)
        return later is not None

    def run_whole(
        self,
        settings: AutoSettings,
        terms: str,
        model: DuplicateModel | None,
        only: list[str] | None,
        memory: str | None,
        workers: Workers | None,
    ) -> None:
        """In one batch, or in as many as the memory calls for."""
        if memory and is_beyond(self._database, self._config, self._schema, memory):
            parts = GraphParts(self._database, self._config, self._schema, memory, workers, self._progress)
            index = IndexWriter(self._database, self._run, terms, parts.count, self._progress)
            self._write_parts(parts.decisions(settings, model), parts.count, settings, index)
        else:
            read, problem = self._fetch(only, whole=False)
            # A later run cannot build on a run that covered only some of the nodes.
            is_indexed = only is None and is_worth_caching(sum(map(len, problem.rules)))
            job = BatchJob(problem, read, settings, model, is_indexed)
            index = IndexWriter(self._database, self._run, terms, 1, self._progress)
            map_blocks = workers.map if workers else map
            batches = self._keep(decide_batch(job, self._progress, map_blocks), settings, index)
            self.writer.write(batches, self._progress)
        self.writer.remove_strays(self._progress)

    def run_published(self, settings: PublishedSettings, only: list[str] | None) -> dict[str, float]:
        """Returns the thresholds that the method chose."""
        read, problem = self._fetch(only, whole=True)
        clustering, thresholds = cluster_as_published(problem, settings, self._progress)
        self.writer.write(batches_of(problem, read, clustering), self._progress)
        self.writer.remove_strays(self._progress)
        return thresholds

    def _fetch(self, only: list[str] | None, whole: bool) -> tuple[RuleTables, Problem]:
        with self._progress.step("Reading the nodes"):
            read = RuleTables(self._database, self._config, self._schema, only)
        with self._progress.step("Reading the graph"):
            return read, fetch_problem(self._database, self._config, self._schema, read, whole=whole)

    def _write_parts(
        self,
        decisions: Iterator[Callable[[], DecidedBatch]],
        count: int,
        settings: AutoSettings,
        index: IndexWriter,
    ) -> None:
        """Each part is written while the next is read."""
        uids = {name: read_outline(self._database, name, []).uids for name in self._config.duplicates}
        self.writer.expect_several(uids, had_results=bool(count_clusters(self._database)))
        del uids  # the writer keeps them in less memory

        def writes(decide: Callable[[], DecidedBatch]) -> Iterator[int]:
            return chain.from_iterable(map(self.writer.writes, self._keep(decide(), settings, index)))

        with self._progress.step("Clustering and writing the parts", count) as advance:
            for _ in writing_each(self._database, decisions, writes):
                advance(1)

    def _keep(self, decided: DecidedBatch, settings: AutoSettings, index: IndexWriter) -> list[RuleBatch]:
        """Stores the model and the segment, and returns what is left to write."""
        signature = model_signature(self._config, settings.attributes_only)
        write_duplicate_model(self._database, decided.model, signature, self._run)
        if decided.segment:
            index.append(decided.segment)
            self.new_cache = "dedupe"
        return decided.rules
