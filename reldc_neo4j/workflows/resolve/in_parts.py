"""Weighs by `auto` a graph that is beyond the memory budget, here or on a cluster's workers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from reldc_neo4j.compute.arrays import Bools
from reldc_neo4j.compute.garbage import release_memory
from reldc_neo4j.compute.spool import Spool
from reldc_neo4j.compute.workers import Workers
from reldc_neo4j.config import Config
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.decisions import IterationResult
from reldc_neo4j.references.parts.part_weights import CollectedWeights, PartJob, weigh_part
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.settled import settle
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.store.background import writing_meanwhile
from reldc_neo4j.store.database import Database
from reldc_neo4j.workflows.resolve.inputs import (
    ResolveInputs,
)
from reldc_neo4j.workflows.resolve.result import RunTally
from reldc_neo4j.workflows.resolve.run_mode import RunMode
from reldc_neo4j.workflows.resolve.spooled_inputs import SpooledInputs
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
    """Weighs the parts one after another or on workers, and meanwhile writes what is finished."""
    assert mode.model is not None
    model = mode.model
    tally = RunTally()
    task = inputs.task
    cutter = inputs.cutter
    with progress.step("Planning the parts"):
        doubted = [number for number, kind in enumerate(task.kinds) if model.doubts_names(kind.name)]
        shares = cutter.shares(inputs.budget, doubted)
    progress.note(
        f"The graph is beyond --memory {settings.memory}, so it is weighed in {len(shares):,} parts."
    )

    def jobs() -> Iterator[PartJob]:
        for rows in shares:
            release_memory()
            yield PartJob(task.cut(cutter.core(rows, inputs.budget)), rows, settings, model)

    writer = _PageWriter(database, config, inputs.pages, mode.write_tolerance(settings), tally)
    weights = CollectedWeights(task.firsts)
    settled_writes = writer.settled(model, settings.precision)
    parts = iter((workers.map_parts if workers else map)(weigh_part, jobs()))
    with progress.step("Weighing", len(shares)) as advance:
        for _ in shares:
            with writing_meanwhile(database, chain(settled_writes, writer.weighed(weights))):
                weighed = next(parts)
            weights.add(weighed)
            tally.add_part(weighed.changes, weighed.fell_back)
            advance(1)
    pages_left = len(inputs.pages) - writer.settled_pages + len(weights.waiting)
    with progress.step("Writing weights", pages_left) as advance:
        for size in chain(settled_writes, writer.weighed(weights)):
            advance(size)
    return tally


@dataclass
class _PageWriter:
    """Each visit of a page writes some of its references. None is written twice."""

    database: Database
    config: Config
    pages: Spool[ResolveInputs]
    tolerance: float
    tally: RunTally
    settled_pages: int = 0

    def settled(self, model: TrainedModel, precision: float) -> Iterator[int]:
        """Writes the references that no part weighs. It yields 1 after each page."""
        for page in self.pages:
            choices = page.task.references.choices
            known = settle(page.task.graph, page.task.references)
            trusted = np.array(
                [not model.doubts_names(kind.name) for kind in choices.reference_kinds], np.bool_
            )
            among = (known.sure & trusted[choices.kinds]) | (choices.sizes == 0)
            self.tally.add_inputs(page)
            self._write(page, IterationResult.of_answers(choices, known.answers, precision), among)
            self.settled_pages += 1
            yield 1

    def weighed(self, weights: CollectedWeights) -> Iterator[int]:
        """The page that has waited longest goes first, so that each visit has the most to write."""
        while weights.waiting:
            page = self.pages[number := next(iter(weights.waiting))]
            # `settled` has deleted the stale choices.
            fresh = replace(page, stale=page.stale[:0])
            self._write(fresh, *weights.take_page(number, page.task.references.choices))
            yield 1

    def _write(self, page: ResolveInputs, iteration: IterationResult, among: Bools) -> None:
        writer = WeightWriter(self.database, self.config, page)
        decisions = writer.write(iteration, self.tolerance, SILENT, among)
        self.tally.add_decisions(decisions.take(page.task.references.choices.starts, np.flatnonzero(among)))
        self.tally.add_writes(writer.choices)
