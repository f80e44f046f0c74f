"""Weighs by `auto` a graph that is beyond the memory budget, here or on a cluster's workers."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from reldc_neo4j.compute.arrays import Bools
from reldc_neo4j.compute.garbage import release_memory
from reldc_neo4j.compute.workers import Workers
from reldc_neo4j.config import Config
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.decisions import IterationResult
from reldc_neo4j.references.parts.part_weights import CollectedWeights, PartJob, weigh_part
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.settled import settle
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.store.background import PendingWrites, writing_meanwhile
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
    model, tally, tolerance = mode.model, RunTally(), settings.tolerance * mode.incremental

    def write_sure() -> Iterator[int]:
        for page in inputs.pages:
            sure, is_final = _settled(page.task, settings, model)
            writer = WeightWriter(database, config, page)
            writer.write(sure, tolerance, SILENT, is_final)
            tally.add_writes(writer.choices)
            yield 1

    sure_pages = PendingWrites(len(inputs.pages), write_sure())
    with writing_meanwhile(database, sure_pages):
        weights = _weigh_parts(inputs, settings, model, workers, tally, progress)
    with progress.step("Writing weights", sure_pages.left + len(inputs.pages)) as advance:
        for size in sure_pages:
            advance(size)
        for number, page in enumerate(inputs.pages):
            sure, is_final = _settled(page.task, settings, model)
            # The first pass has deleted the stale choices.
            writer = WeightWriter(database, config, replace(page, stale=page.stale[:0]))
            iteration = weights.of_page(number, page.task.references.choices, sure)
            tally.add(page, writer.write(iteration, tolerance, SILENT, ~is_final))
            tally.add_writes(writer.choices)
            advance(1)
    return tally


def _settled(
    page: ResolveTask, settings: ResolveSettings, model: TrainedModel
) -> tuple[IterationResult, Bools]:
    """The weights of the references that need no weighing, and those of them that no part will weigh."""
    choices, known = page.references.choices, settle(page.graph, page.references)
    is_trusted = np.array([not model.doubts_names(kind.name) for kind in choices.reference_kinds], np.bool_)
    sure = IterationResult.of_answers(choices, known.answers, settings.precision)
    return sure, known.sure & is_trusted[choices.kinds]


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
