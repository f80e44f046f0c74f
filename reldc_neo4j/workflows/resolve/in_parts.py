"""Weighs by `auto` a graph that is beyond the memory budget, here or on a cluster's workers."""

from collections.abc import Iterator
from itertools import zip_longest

from reldc_neo4j.compute.garbage import release_memory
from reldc_neo4j.compute.workers import Workers
from reldc_neo4j.config import Config
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.decisions import IterationResult
from reldc_neo4j.references.parts.part_weights import CollectedWeights, PartJob, weigh_part
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.settled import settle
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.store.database import Database
from reldc_neo4j.workflows.resolve.result import RunTally
from reldc_neo4j.workflows.resolve.run_mode import RunMode
from reldc_neo4j.workflows.resolve.spooling import SpooledInputs
from reldc_neo4j.workflows.resolve.writing import WeightWriter


def resolve_in_parts(
    database: Database,
    config: Config,
    settings: ResolveSettings,
    inputs: SpooledInputs,
    mode: RunMode,
    workers: Workers | None,
    progress: Progress,
) -> RunTally:
    assert mode.model is not None
    tally = RunTally()
    weights = _weigh_parts(inputs, settings, mode.model, workers, tally, progress)
    with progress.step("Writing weights", len(inputs.pages)) as advance:
        for number, page in enumerate(inputs.pages):
            graph, references = page.task.graph, page.task.references
            sure = IterationResult.of_answers(
                references.choices, settle(graph, references).answers, settings.precision
            )
            writer, iteration = (
                WeightWriter(database, config, page),
                weights.of_page(number, references.choices, sure),
            )
            tally.add(
                page, writer.write(iteration, settings.tolerance * mode.incremental, SILENT), writer.choices
            )
            advance(1)
    return tally


def _weigh_parts(
    inputs: SpooledInputs,
    settings: ResolveSettings,
    model: TrainedModel,
    workers: Workers | None,
    tally: RunTally,
    progress: Progress,
) -> CollectedWeights:
    task, cutter, weights = inputs.task, inputs.cutter, CollectedWeights(inputs.task.firsts)
    with progress.step("Planning the parts"):
        doubted = [number for number, kind in enumerate(task.kinds) if model.doubts_names(kind.name)]
        shares = cutter.shares(inputs.budget, doubted)
    progress.note(
        f"The graph is beyond --memory {settings.memory}, so it is weighed in {len(shares):,} parts."
    )

    def jobs() -> Iterator[PartJob]:
        for own in shares:
            release_memory()
            yield PartJob(task.cut(cutter.core(own, inputs.budget)), own, settings, model)

    with progress.step("Weighing", len(shares)) as advance:
        for weighed in (workers.map_parts if workers else map)(weigh_part, jobs()):
            weights.add(weighed)
            tally.changes = list(map(max, zip_longest(tally.changes, weighed.changes, fillvalue=0.0)))
            tally.fell_back = list(dict.fromkeys([*tally.fell_back, *weighed.fell_back]))
            advance(1)
    return weights
