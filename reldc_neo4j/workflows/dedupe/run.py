"""Finds duplicate nodes, and stores them as clusters."""

from collections.abc import Collection
from dataclasses import asdict, dataclass, field

from reldc_neo4j.compute.garbage import fewer_collections
from reldc_neo4j.compute.memory import parse_size
from reldc_neo4j.compute.workers import Workers, open_workers
from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.auto.merge_log import MergeNotes
from reldc_neo4j.duplicates.auto.model import DuplicateModel
from reldc_neo4j.duplicates.methods import cluster_as_published, solve_by_auto
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.settings import AutoSettings, MethodSettings, parse_settings
from reldc_neo4j.duplicates.snapshot.taking import take_snapshot
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import BATCH_SIZE, Connection, as_database
from reldc_neo4j.store.graph.schema import Schema
from reldc_neo4j.store.journal.stand_ins import attach
from reldc_neo4j.store.results.models import write_duplicate_model
from reldc_neo4j.store.runs import recorded_run
from reldc_neo4j.workflows.dedupe.checks import check_rules, check_settings
from reldc_neo4j.workflows.dedupe.in_parts import RunInParts, is_beyond
from reldc_neo4j.workflows.dedupe.incremental import cluster_changes
from reldc_neo4j.workflows.dedupe.inputs import RuleTables, fetch_problem, model_signature
from reldc_neo4j.workflows.dedupe.snapshots import is_worth_keeping, keep_snapshot, terms_of
from reldc_neo4j.workflows.dedupe.writing import ClusterWriter, RuleResult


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
    database = as_database(connection)
    schema = check_rules(database, config)
    check_settings(schema, config, settings)
    with (
        open_workers(scheduler) as workers,
        recorded_run(database, "dedupe", {"method": settings.method, **asdict(settings)}) as run,
        fewer_collections(),
    ):
        attach(database)
        increment, thresholds = None, dict[str, float]()
        if isinstance(settings, AutoSettings) and memory and is_beyond(database, config, schema, memory):
            in_parts = RunInParts(database, config, schema, settings, memory, workers, progress)
            rules = in_parts.run(model, run.uid, batch_size)
        else:
            with progress.step("Reading the nodes"):
                read = RuleTables(database, config, schema, None if only is None else list(only))
            writer = ClusterWriter(database, read, run.uid, batch_size, progress)
            if isinstance(settings, AutoSettings):
                # Some of the nodes are no start for later runs.
                terms = terms_of(read, settings, model) if only is None else None
                if terms and not full:
                    increment = cluster_changes(database, schema, read, settings, terms, progress)
                rules = (
                    writer.write_increment(increment)
                    if increment
                    else _by_auto(writer, schema, settings, workers, model, terms)
                )
            else:
                problem = _fetch(writer, schema, whole=True)
                found, thresholds = cluster_as_published(problem, settings, progress)
                rules = writer.write_all(problem, found)
        totals = ("nodes", "clusters", "resolved", "uncertain", "doubtful_pairs")
        run.summary.update({name: sum(getattr(rule, name) for rule in rules) for name in totals})
    return DedupeResult(run.uid, settings.method, rules, increment is not None, thresholds)


def _fetch(writer: ClusterWriter, schema: Schema, whole: bool) -> Problem:
    with writer.progress.step("Reading the graph"):
        return fetch_problem(writer.database, writer.read.config, schema, writer.read, whole=whole)


def _by_auto(
    writer: ClusterWriter,
    schema: Schema,
    settings: AutoSettings,
    workers: Workers | None,
    model: DuplicateModel | None,
    terms: str | None,
) -> list[RuleResult]:
    """Stores the model, and with `terms` keeps a snapshot."""
    database, read, progress = writer.database, writer.read, writer.progress
    problem = _fetch(writer, schema, whole=False)
    notes = MergeNotes() if terms and is_worth_keeping(read) else None
    solution = solve_by_auto(problem, settings, progress, workers, model, notes)
    found = solution.clustering(settings.precision)
    write_duplicate_model(
        database, solution.model, model_signature(read.config, settings.attributes_only), writer.run
    )
    if terms and notes:
        with progress.step("Keeping a snapshot"):
            snapshot = take_snapshot(problem, solution, notes, found, read.states)
            keep_snapshot(database, snapshot, writer.run, terms, progress)
    del solution, notes  # writing needs memory too
    return writer.write_all(problem, found)
