"""Weighs one part, and collects the weights of all parts page by page."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Ints, take_rows
from reldc_neo4j.compute.garbage import fewer_collections
from reldc_neo4j.compute.spool import Spool
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.references.decisions import IterationResult
from reldc_neo4j.references.parts.spooled_task import TaskPart
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.training.training_graph import UNKNOWN
from reldc_neo4j.references.weigh import left_to_wm, weigh


class PartJob(NamedTuple):
    part: TaskPart
    own: Ints  # the rows that it answers for, ascending
    settings: ResolveSettings
    model: TrainedModel


class PartWeights(NamedTuple):
    """Of a part's own references."""

    rows: Ints
    starts: Ints
    iteration: IterationResult
    changes: list[float]
    fell_back: list[str]


@fewer_collections()
def weigh_part(job: PartJob) -> PartWeights:
    task = job.part.task
    changes = []
    for iteration in weigh(task, job.settings, job.model):
        changes.append(iteration.change)
    rows = np.searchsorted(job.part.rows, job.own)
    starts = task.references.choices.starts
    return PartWeights(
        job.own,
        take_rows(starts, rows)[0],
        iteration.take(starts, rows),
        changes,
        left_to_wm(task, job.model),
    )


class CollectedWeights:
    def __init__(self, firsts: Sequence[int]) -> None:
        """`firsts` holds the first row of each page, and the number of all."""
        self._firsts = firsts
        self._spool = Spool[tuple[Ints, IterationResult]]()
        self.waiting = defaultdict[int, list[int]](list)  # pieces by page, the longest waiting first

    def add(self, weighed: PartWeights) -> None:
        bounds = np.searchsorted(weighed.rows, self._firsts)
        for page in np.flatnonzero(np.diff(bounds)).tolist():
            rows = np.arange(bounds[page], bounds[page + 1])
            piece = weighed.rows[rows] - self._firsts[page], weighed.iteration.take(weighed.starts, rows)
            self.waiting[page].append(self._spool.append(piece))

    def take_page(self, page: int, choices: Choices) -> tuple[IterationResult, Bools]:
        """Weights for all of the page's references, and which were weighed since it was last taken."""
        joined = IterationResult.of_answers(choices, np.full(len(choices), UNKNOWN), 1.0)
        confident = np.ones(len(choices))
        is_weighed = np.zeros(len(choices), np.bool_)
        for rows, weighed in map(self._spool.__getitem__, self.waiting.pop(page)):
            places = choices.places_of(rows)
            joined.weights[places] = weighed.weights
            joined.strengths[places] = weighed.strengths
            joined.supported[places] = weighed.supported
            joined.none_weights[rows] = weighed.none_weights
            joined.complete[rows] = weighed.complete
            confident[rows] = weighed.confident
            is_weighed[rows] = True
        return replace(joined, confident=confident), is_weighed
