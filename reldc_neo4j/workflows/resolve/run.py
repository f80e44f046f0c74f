"""`resolve`: finds references and their options, weighs them, and writes the weights."""

from contextlib import suppress
from dataclasses import asdict

from reldc_neo4j.compute.garbage import fewer_collections
from reldc_neo4j.compute.memory import parse_size
from reldc_neo4j.config import Config
from reldc_neo4j.progress import SILENT, Progress, Stopwatch
from reldc_neo4j.references.auto.weighing import AutoWeigher
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.snapshot import ReferenceSnapshot
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.weigh import Engine, fitted_settings, left_to_wm, weigh
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.journal.stand_ins import attach
from reldc_neo4j.store.lock import writer_lock
from reldc_neo4j.store.results.models import write_model
from reldc_neo4j.store.runs import check_format, recorded_run
from reldc_neo4j.workflows.cache import FEWEST_CACHED, cache_folder, save_cache
from reldc_neo4j.workflows.resolve.in_parts import resolve_in_parts
from reldc_neo4j.workflows.resolve.inputs import ResolveInputs, read_inputs
from reldc_neo4j.workflows.resolve.placement import BeyondMemory, Placement, placed
from reldc_neo4j.workflows.resolve.result import ResolveResult, RunTally
from reldc_neo4j.workflows.resolve.run_mode import RunMode, choose_run_mode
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
        inputs = _read(database, config, settings, placement, watch)
        mode = choose_run_mode(database, config, settings, inputs, model, watch)
        recorded = asdict(settings) | {"signature": mode.signature, "incremental": mode.incremental}
        with recorded_run(database, "resolve", recorded) as run:
            if mode.to_store:
                write_model(database, mode.to_store, run.uid)
            if isinstance(inputs, SpooledInputs):
                tally = resolve_in_parts(database, config, settings, inputs, mode, placement.workers, watch)
            else:
                tally = _weigh_and_write(
                    database, config, settings, inputs, mode, run.uid, watch, placement.engine
                )
            result = tally.result(run.uid, settings, mode, inputs.fetched, watch)
            run.summary.update(asdict(result))
    return result


def _read(
    database: Database, config: Config, settings: ResolveSettings, placement: Placement, progress: Progress
) -> ResolveInputs | SpooledInputs:
    with suppress(BeyondMemory):
        placement.fit()
        return read_inputs(database, config, settings, progress, placement.bare_graph)
    return SpooledInputs(database, config, parse_size(str(settings.memory)), progress)


def _weigh_and_write(
    database: Database,
    config: Config,
    settings: ResolveSettings,
    inputs: ResolveInputs,
    mode: RunMode,
    run: str,
    progress: Progress,
    engine: Engine,
) -> RunTally:
    model, incremental, task = mode.model, mode.incremental, inputs.task
    tally, writer = RunTally(fell_back=left_to_wm(task, model)), WeightWriter(database, config, inputs)
    weighers: list[AutoWeigher] = []
    for iteration in weigh(task, settings, model, progress, engine, weighers.append):
        tally.changes.append(iteration.change)
        # An early iteration's weights are worse than those that an earlier run left.
        if iteration.last or (settings.write == "each" and not incremental):
            decisions = writer.write(
                iteration, settings.tolerance * (incremental or not iteration.last), progress
            )
    tally.add(inputs, decisions, writer.choices)
    if inputs.fetched == "scan" and len(decisions.weights) >= FEWEST_CACHED and cache_folder():
        with progress.step("Keeping a snapshot"):
            snapshot = ReferenceSnapshot.of(task, iteration.weights, model, next(iter(weighers), None))
            save_cache(database, "resolve", run, snapshot, progress)
    return tally
