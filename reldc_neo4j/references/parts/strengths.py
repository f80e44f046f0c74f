"""Joins the strengths that each process computed for its share of the choices."""

from dataclasses import replace

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats
from reldc_neo4j.compute.workers import Workers
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.progress import SILENT, Advance, Progress
from reldc_neo4j.references.papers.strengths import PathJob
from reldc_neo4j.references.parts.share import Measured, OpenSource, WorkerShare
from reldc_neo4j.references.parts.source import GraphOutline
from reldc_neo4j.references.parts.table import ChoiceTable


class PartwiseStrengths:
    """Of `graph` it needs only the contexts and options, with their labels."""

    def __init__(
        self,
        graph: Graph,
        choices: Choices,
        job: PathJob,
        outline: GraphOutline,
        open_source: OpenSource,
        memory: int | None,
        workers: Workers | None = None,
        progress: Progress = SILENT,
    ) -> None:
        table = ChoiceTable(graph, choices, outline)
        rows = table.open_rows()
        self.choices = choices
        self.work = float(len(rows))
        self.complete = np.ones(len(choices), np.bool_)
        self.parts = 0
        self._progress = progress
        threads = workers.threads() if workers else [None]
        self._rows = np.array_split(rows, len(threads))
        self._shares = [
            WorkerShare(table, share_rows, _with_threads(job, count), open_source, memory)
            for share_rows, count in zip(self._rows, threads, strict=True)
        ]
        self._remote = workers.keep(self._shares) if workers else None

    def measure(self, weights: Floats, live: Bools, advance: Advance = lambda amount: None) -> Floats:
        strengths = np.full(len(weights), np.nan)
        results: list[Measured] = []
        if self._remote is None:
            results.append(self._shares[0].measure(weights, live, advance))
        else:
            for result in self._remote.call(WorkerShare.measure, weights, live):
                results.append(result)
                advance(len(result.complete))
        for rows, result in zip(self._rows, results, strict=True):
            strengths[self.choices.places_of(rows)] = result.strengths
            self.complete[rows] = result.complete
        if not self.parts:
            self.parts = sum(result.parts for result in results)
            self._progress.note(f"Weighing in {self.parts:,} part{'s' * (self.parts != 1)} of the graph.")
        return strengths


def _with_threads(job: PathJob, threads: int | None) -> PathJob:
    return replace(job, settings=replace(job.settings, threads=job.settings.threads or threads))
