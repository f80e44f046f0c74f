"""`resolve`: finds references and their options, weighs them, and writes the weights."""

from contextlib import ExitStack, suppress
from dataclasses import asdict
from functools import cache

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.garbage import fewer_collections
from reldc_neo4j.compute.memory import parse_size
from reldc_neo4j.config import Config
from reldc_neo4j.progress import SILENT, Progress, Stopwatch
from reldc_neo4j.references.auto.weighing import AutoWeigher
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.snapshot import SNAPSHOT_TYPES, ReferenceSnapshot
from reldc_neo4j.references.train import OnSettled
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.weigh import Engine, fitted_settings, left_to_wm, weigh
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.journal.stand_ins import attach
from reldc_neo4j.store.lock import writer_lock
from reldc_neo4j.store.results.models import write_model
from reldc_neo4j.store.runs import Run, check_format, recorded_run
from reldc_neo4j.workflows.cache import FEWEST_CACHED, cache_folder, load_cache, save_cache
from reldc_neo4j.workflows.resolve.in_parts import resolve_in_parts
from reldc_neo4j.workflows.resolve.inputs import ResolveInputs, read_inputs
from reldc_neo4j.workflows.resolve.placement import BeyondMemory, Placement, placed
from reldc_neo4j.workflows.resolve.result import ResolveResult, RunTally
from reldc_neo4j.workflows.resolve.run_mode import RunMode, RunStart, choose_run_mode
from reldc_neo4j.workflows.resolve.spooling import SpooledInputs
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
    database, config = as_database(connection), config or Config()
    settings = fitted_settings(settings or ResolveSettings(), model)
    check_format(database)
    watch = Stopwatch(progress)
    with (
        placed(database, config.graph, settings, model) as placement,
        writer_lock(database, "resolve"),
        fewer_collections(),
    ):
        attach(database)
        start = RunStart.of(database, config, settings, model)
        inputs = _read(database, config, settings, start, placement, watch)
        with ExitStack() as stack:
            # The run is recorded before its first write, which may come during the training.
            @cache
            def record(incremental: bool) -> Run:
                recorded = asdict(settings) | {"signature": start.signature, "incremental": incremental}
                return stack.enter_context(recorded_run(database, "resolve", recorded))

            def begin(on_settled: OnSettled | None) -> tuple[RunMode, Run]:
                mode = choose_run_mode(database, start, settings, inputs, model, watch, on_settled)
                run = record(mode.incremental)
                if mode.to_store:
                    write_model(database, mode.to_store, run.uid)
                return mode, run

            def write_settled(answers: Ints) -> None:
                record(False)
                stack.enter_context(writer.start_with(answers, settings.precision))

            if isinstance(inputs, SpooledInputs):
                mode, run = begin(None)
                tally = resolve_in_parts(database, config, settings, inputs, mode, placement.workers, watch)
            else:
                writer = WeightWriter(database, config, inputs)
                mode, run = begin(write_settled)
                tally = _weigh_and_write(database, settings, writer, mode, run.uid, watch, placement.engine)
            result = tally.result(run.uid, settings, mode, inputs.fetched, watch)
            run.summary.update(asdict(result))
    return result


def _read(
    database: Database,
    config: Config,
    settings: ResolveSettings,
    start: RunStart,
    placement: Placement,
    progress: Progress,
) -> ResolveInputs | SpooledInputs:
    with suppress(BeyondMemory):
        placement.fit()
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
    model, task = mode.model, writer.inputs.task
    tally, weighers, snapshot = RunTally(fell_back=left_to_wm(task, model)), list[AutoWeigher](), None
    for iteration in weigh(task, settings, model, progress, engine, weighers.append):
        tally.changes.append(iteration.change)
        # An early iteration's weights are worse than those that an earlier run left.
        if not iteration.last and settings.write == "each" and not mode.incremental:
            writer.write(iteration, settings.tolerance, progress)
    with writer.writing(iteration, settings.tolerance * mode.incremental, progress) as decisions:
        if writer.inputs.fetched == "scan" and len(decisions.weights) >= FEWEST_CACHED and cache_folder():
            with progress.step("Keeping a snapshot"):
                snapshot = ReferenceSnapshot.of(task, iteration.weights, model, next(iter(weighers), None))
    tally.add(writer.inputs, decisions)
    tally.add_writes(writer.choices)
    if snapshot:
        save_cache(database, "resolve", run, snapshot._replace(written=writer.written()), progress)
    return tally
