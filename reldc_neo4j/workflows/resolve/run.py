"""`resolve`: finds references and their options, weighs them, and writes the weights."""

from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass
from functools import partial

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.garbage import fewer_collections
from reldc_neo4j.compute.memory import parse_size
from reldc_neo4j.config import Config
from reldc_neo4j.progress import SILENT, Progress, Stopwatch
from reldc_neo4j.references.auto.weighing import AutoWeigher
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.snapshot import SNAPSHOT_TYPES, ReferenceSnapshot
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.weigh import Engine, fitted_settings, left_to_wm, weigh
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.journal.stand_ins import attach
from reldc_neo4j.store.lock import writer_lock
from reldc_neo4j.store.results.models import write_model
from reldc_neo4j.store.runs import Run, check_format, recorded_run
from reldc_neo4j.workflows.cache import is_worth_caching, load_cache, remove_caches, save_cache
from reldc_neo4j.workflows.entities.upkeep import keep_up
from reldc_neo4j.workflows.resolve.in_parts import resolve_in_parts
from reldc_neo4j.workflows.resolve.inputs import ResolveInputs, read_inputs
from reldc_neo4j.workflows.resolve.placement import BeyondMemory, Placement, placed
from reldc_neo4j.workflows.resolve.result import ResolveResult, RunTally
from reldc_neo4j.workflows.resolve.run_mode import RunMode, RunStart, choose_run_mode
from reldc_neo4j.workflows.resolve.spooled_inputs import SpooledInputs
from reldc_neo4j.workflows.resolve.writing import WeightWriter


def resolve(
    connection: Connection,
    config: Config | None = None,
    settings: ResolveSettings | None = None,
    *,
    model: TrainedModel | None = None,
    progress: Progress = SILENT,
) -> ResolveResult:
    """Needs no configuration where choices already exist. A given `model` takes the place of training."""
    database = as_database(connection)
    config = config or Config()
    settings = fitted_settings(settings or ResolveSettings(), model)
    check_format(database)
    watch = Stopwatch(progress)
    with (
        placed(database, config.graph, settings, model, progress) as placement,
        writer_lock(database, "resolve"),
        fewer_collections(),
    ):
        attach(database)
        start = RunStart.of(database, config, settings, model)
        inputs = _read(database, config, settings, start, placement, watch)
        with ExitStack() as stack:
            record = _Recording(database, settings, start, stack)
            if isinstance(inputs, SpooledInputs):
                mode = choose_run_mode(database, start, settings, inputs, model, watch)
                run = record.with_model(mode)
                remove_caches(database, "resolve")
                tally = resolve_in_parts(database, config, settings, inputs, mode, placement.workers, watch)
            else:
                writer = WeightWriter(database, config, inputs)
                on_settled = partial(record.write_settled, writer)
                mode = choose_run_mode(database, start, settings, inputs, model, watch, on_settled)
                run = record.with_model(mode)
                tally = _weigh_and_write(database, settings, writer, mode, run.uid, watch, placement.engine)
            # The rules for duplicates may be new or half-written, and only `dedupe` puts them in force.
            keep_up(database, Config(graph=config.graph), "resolve", run.uid, new_cache="resolve")
            result = tally.result(run.uid, settings, mode, inputs.fetched, watch)
            run.summary.update(asdict(result))
    return result


@dataclass
class _Recording:
    """Records the run before its first write, which may come during the training."""

    database: Database
    settings: ResolveSettings
    start: RunStart
    stack: ExitStack
    run: Run | None = None

    def write_settled(self, writer: WeightWriter, answers: Ints) -> None:
        self._begin(incremental=False)
        self.stack.enter_context(writer.start_with(answers, self.settings.precision))

    def with_model(self, mode: RunMode) -> Run:
        run = self._begin(mode.incremental)
        if mode.to_store:
            write_model(self.database, mode.to_store, run.uid)
        return run

    def _begin(self, incremental: bool) -> Run:
        if self.run is None:
            recorded = asdict(self.settings) | {"signature": self.start.signature, "incremental": incremental}
            self.run = self.stack.enter_context(recorded_run(self.database, "resolve", recorded))
        return self.run


def _read(
    database: Database,
    config: Config,
    settings: ResolveSettings,
    start: RunStart,
    placement: Placement,
    progress: Progress,
) -> ResolveInputs | SpooledInputs:
    """Reads the inputs into memory, or onto disk if they are beyond `--memory`."""
    with suppress(BeyondMemory):
        placement.plan_memory()
        earlier = load_cache(database, "resolve", start.earlier, SNAPSHOT_TYPES) if start.earlier else None
        return read_inputs(database, config, settings, progress, placement.bare_graph, earlier)
    return SpooledInputs(database, config, parse_size(str(settings.memory)), progress)


def _weigh_and_write(
    database: Database,
    settings: ResolveSettings,
    writer: WeightWriter,
    mode: RunMode,
    run: str,
    progress: Progress,
    engine: Engine,
) -> RunTally:
    model = mode.model
    task = writer.inputs.task
    tally = RunTally(fell_back=left_to_wm(task, model))
    weighers: list[AutoWeigher] = []
    for iteration in weigh(task, settings, model, progress, engine, weighers.append):
        tally.changes.append(iteration.change)
        # An early iteration's weights are worse than those that an earlier run left.
        if not iteration.last and settings.write == "each" and not mode.incremental:
            writer.write(iteration, settings.tolerance, progress)
    snapshot = None
    with writer.writing(iteration, mode.write_tolerance(settings), progress) as decisions:
        if writer.inputs.fetched == "scan" and is_worth_caching(len(decisions.weights)):
            with progress.step("Keeping a snapshot"):
                snapshot = ReferenceSnapshot.of(task, iteration.weights, model, next(iter(weighers), None))
    tally.add_inputs(writer.inputs)
    tally.add_decisions(decisions)
    tally.add_writes(writer.choices)
    if snapshot:
        save_cache(database, "resolve", run, snapshot._replace(written=writer.written()), progress)
    else:
        remove_caches(database, "resolve")
    return tally
