"""`resolve`: finds references and their options, weighs them, and writes the weights."""

import zlib
from dataclasses import asdict, dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Floats, row_maxima, row_sums
from reldc_neo4j.compute.garbage import fewer_collections
from reldc_neo4j.config import Config
from reldc_neo4j.progress import SILENT, Progress, Stopwatch
from reldc_neo4j.references.auto.weighing import AutoWeigher
from reldc_neo4j.references.decisions import TIE, IterationResult, decide
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.snapshot import ReferenceSnapshot
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.weigh import Engine, fitted_settings, left_to_wm, weigh
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.nodes import describe_nodes
from reldc_neo4j.store.journal.stand_ins import attach
from reldc_neo4j.store.lock import writer_lock
from reldc_neo4j.store.results.choice_writer import ChoiceWriter, WriteCounts
from reldc_neo4j.store.results.choices import delete_choices
from reldc_neo4j.store.results.models import write_model
from reldc_neo4j.store.runs import check_format, recorded_run
from reldc_neo4j.workflows.cache import FEWEST_CACHED, cache_folder, save_cache
from reldc_neo4j.workflows.resolve.inputs import ResolveInputs, read_inputs
from reldc_neo4j.workflows.resolve.placement import placed
from reldc_neo4j.workflows.resolve.run_mode import RunMode, choose_run_mode


@dataclass(frozen=True)
class ResolveResult:
    run: str
    model: str  # "wm" if `auto` was given a model that knows none of the references
    trained: bool  # false if a stored or given model was used, or none is needed
    fell_back: list[str]  # the kinds of reference that `auto` left to WM
    incremental: bool  # only material changes were written
    references: int
    options: int
    resolved: int
    uncertain: int
    unmatched: int
    inexact: int  # choices whose search a budget cut short
    iterations: int
    converged: bool
    changes: list[float]  # the largest change of a weight in each iteration
    fetched: str  # "near", "scan", or "parts" if this process never held the whole graph
    written: WriteCounts
    removed: int  # stale choices
    seconds: dict[str, float]  # of each step
    skipped: int = 0  # references whose context or option another writer deleted or changed meanwhile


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
        inputs = read_inputs(database, config, settings, watch, placement.bare_graph)
        mode = choose_run_mode(database, config, settings, inputs, model, watch)
        recorded = asdict(settings) | {"signature": mode.signature, "incremental": mode.incremental}
        with recorded_run(database, "resolve", recorded) as run:
            if mode.to_store:
                write_model(database, mode.to_store, run.uid)
            result = _weigh_and_write(
                database, config, settings, inputs, mode, run.uid, watch, placement.engine
            )
            run.summary.update(asdict(result))
    return result


def _weigh_and_write(
    database: Database,
    config: Config,
    settings: ResolveSettings,
    inputs: ResolveInputs,
    mode: RunMode,
    run: str,
    progress: Stopwatch,
    engine: Engine,
) -> ResolveResult:
    model, incremental = mode.model, mode.incremental
    task, choices = inputs.task, inputs.task.references.choices
    fell_back = left_to_wm(task, model)
    for name in fell_back:
        progress.note(
            f"The model knows nothing of {name}, so WM weighs them. Its weights are not probabilities."
        )
    by_ranker = bool(model and model.model == "auto" and model.has_learned)
    writer = ChoiceWriter(database, task.graph, task.references, inputs.stored, inputs.ends)
    changes: list[float] = []
    stale = [inputs.stored.ids[row] for row in inputs.stale]
    weighers: list[AutoWeigher] = []
    for iteration in weigh(task, settings, model, progress, engine, weighers.append):
        changes.append(iteration.change)
        # An early iteration's weights are worse than those that an earlier run left.
        if iteration.last or (settings.write == "each" and not incremental):
            decisions = decide(choices, iteration, _tie_order(database, config, inputs, iteration))
            delete_choices(database, stale)
            stale = []
            writer.write(
                decisions, iteration.last, settings.tolerance * (incremental or not iteration.last), progress
            )
    if inputs.fetched == "scan" and len(choices.options) >= FEWEST_CACHED and cache_folder():
        with progress.step("Keeping a snapshot"):
            snapshot = ReferenceSnapshot.of(task, iteration.weights, model, next(iter(weighers), None))
            save_cache(database, "resolve", run, snapshot, progress)
    if skipped := inputs.vanished + int(writer.skipped.sum()):
        progress.note(f"References left for the next run, as their nodes changed meanwhile: {skipped:,}.")
    return ResolveResult(
        run=run,
        model="wm" if settings.model == "auto" and not by_ranker else settings.model,
        trained=mode.trained,
        fell_back=fell_back,
        incremental=incremental,
        references=len(choices),
        options=len(choices.options),
        **decisions.counts(),
        inexact=int((~decisions.exact).sum()),
        iterations=len(changes),
        # A ranker is trained for its number of rounds.
        converged=by_ranker or changes[-1] < settings.tolerance or changes[-1] == 0,
        changes=changes,
        fetched=inputs.fetched,
        written=writer.counts,
        removed=len(inputs.stale),
        seconds=progress.seconds,
        skipped=skipped + inputs.orphans,
    )


def _tie_order(
    database: Database, config: Config, inputs: ResolveInputs, iteration: IterationResult
) -> Floats:
    """An arbitrary order of the tied options that the order of rows does not change."""
    graph, choices = inputs.task.graph, inputs.task.references.choices
    leading = iteration.weights >= row_maxima(choices.starts, iteration.weights)[choices.owners] - TIE
    rivals = np.unique(
        choices.options[leading & (row_sums(choices.starts, leading) > 1)[choices.owners]]
    ).tolist()
    names = describe_nodes(database, config, (graph.element_ids[node] for node in rivals))
    order = np.zeros(graph.node_count)
    for node in rivals:
        if name := names.get(graph.element_ids[node]):
            order[node] = zlib.crc32(str(name.name).encode()) + zlib.crc32(name.key.encode()) / 2**32
    return order[choices.options]
