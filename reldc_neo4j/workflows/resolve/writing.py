"""Turns weights into decisions, and makes the stored choices equal to them."""

import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from functools import cached_property

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, row_sums
from reldc_neo4j.config import Config
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.decisions import Decisions, IterationResult, decide, leading_options
from reldc_neo4j.references.snapshot import ReferenceSnapshot
from reldc_neo4j.references.training.training_graph import UNKNOWN
from reldc_neo4j.references.written_choices import ChoiceValues, WrittenChoices
from reldc_neo4j.store.background import PendingWrites, writing_meanwhile
from reldc_neo4j.store.database import BATCH_SIZE, Database
from reldc_neo4j.store.graph.nodes import describe_nodes
from reldc_neo4j.store.results.choice_writer import ChoiceWriter
from reldc_neo4j.store.results.choices import choices_at, delete_choices, read_choices
from reldc_neo4j.workflows.resolve.inputs import ResolveInputs

# Beyond this share of all choices, reading them all is quicker than looking each one up.
_MOST_LOOKED_UP = 0.3


class WeightWriter:
    def __init__(self, database: Database, config: Config, inputs: ResolveInputs) -> None:
        self._database = database
        self._config = config
        self._task = inputs.task
        self.inputs = inputs
        self._background = ExitStack()
        self._has_stale = True

    @cached_property
    def choices(self) -> ChoiceWriter:
        inputs = self.inputs
        return ChoiceWriter(
            self._database, inputs.task.graph, inputs.task.references, inputs.stored, inputs.ends
        )

    def start_with(self, answers: Ints, precision: float) -> ExitStack:
        """Writes the final `answers` in the background, until the next write or until the result closes."""
        choices = self._task.references.choices
        sure = IterationResult.of_answers(choices, answers, precision)
        decisions = decide(choices, sure, np.zeros(len(choices.options)))
        self._delete_stale()
        writes = self.choices.writes(decisions, True, 0, among=answers != UNKNOWN)
        self._background.enter_context(writing_meanwhile(self._database, writes))
        return self._background

    def write(
        self, iteration: IterationResult, tolerance: float, progress: Progress, among: Bools | bool = True
    ) -> Decisions:
        decisions, writes = self._plan(iteration, tolerance, progress, among)
        _finish(writes, progress, writes.left)
        return decisions

    @contextmanager
    def writing(
        self, iteration: IterationResult, tolerance: float, progress: Progress
    ) -> Iterator[Decisions]:
        """Yields the decisions. A long write runs in the background during the block, and ends after it."""
        decisions, writes = self._plan(iteration, tolerance, progress)
        size = writes.left
        with writing_meanwhile(self._database, writes) if size > BATCH_SIZE else nullcontext():
            yield decisions
        _finish(writes, progress, size)

    def _plan(
        self, iteration: IterationResult, tolerance: float, progress: Progress, among: Bools | bool = True
    ) -> tuple[Decisions, PendingWrites]:
        self._background.close()
        decisions = decide(self._task.references.choices, iteration, self._tie_order(iteration, among))
        if self.inputs.earlier:
            with progress.step("Reading choices"):
                self._read_changed(self.inputs.earlier, decisions, tolerance, iteration.last)
        self._delete_stale()
        return decisions, self.choices.writes(decisions, not iteration.last, tolerance, among)

    def written(self) -> WrittenChoices | None:
        """What the database now holds, for the cache. None if there are ready-made or skipped choices."""
        is_known = all(self._task.references.targets) and not self.choices.skipped.any()
        return WrittenChoices.of(self._task, self.choices.held) if is_known else None

    def _delete_stale(self) -> None:
        if self._has_stale:
            delete_choices(self._database, [self.inputs.stored.ids[row] for row in self.inputs.stale])
        self._has_stale = False

    def _read_changed(
        self, earlier: ReferenceSnapshot, decisions: Decisions, tolerance: float, last: bool
    ) -> None:
        """Reads the choices of the contexts at which anything is to be written."""
        assert earlier.written is not None
        graph = self._task.graph
        references = self._task.references
        choices = self._task.references.choices
        held, contexts_with_lost_references = earlier.written.values_for(self._task)
        to_write = (
            ChoiceValues.of_decisions(references, decisions).differences(held, choices, tolerance).material
        )
        if not last or to_write.sum() > _MOST_LOOKED_UP * len(to_write):
            self.inputs = self.inputs.with_stored(read_choices(self._database))
            return
        contexts = [
            *(graph.element_ids[node] for node in choices.contexts[to_write]),
            *earlier.element_ids.take(contexts_with_lost_references),
        ]
        self.inputs = self.inputs.with_stored(
            read_choices(self._database, choices_at(self._database, sorted(set(contexts))))
        )
        self.choices.note(held, np.flatnonzero(~np.isin(choices.contexts, graph.numbers(contexts))))

    def _tie_order(self, iteration: IterationResult, among: Bools | bool) -> Floats:
        """An arbitrary order of the tied options that the order of rows does not change."""
        graph = self._task.graph
        choices = self._task.references.choices
        leading = leading_options(choices, iteration.weights)
        has_tie = (row_sums(choices.starts, leading) > 1) & among
        rivals = np.unique(choices.options[leading & has_tie[choices.owners]]).tolist()
        names = describe_nodes(self._database, self._config, (graph.element_ids[node] for node in rivals))
        order = np.zeros(graph.node_count)
        for node in rivals:
            if name := names.get(graph.element_ids[node]):
                # The name's hash is the whole part, and the key's hash the fraction that parts namesakes.
                order[node] = zlib.crc32(str(name.name).encode()) + zlib.crc32(name.key.encode()) / 2**32
        return order[choices.options]


def _finish(writes: PendingWrites, progress: Progress, size: int) -> None:
    with (progress if size else SILENT).step("Writing weights", writes.left) as advance:
        for page in writes:
            advance(page)
