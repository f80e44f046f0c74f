"""Turns weights into decisions, and makes the stored choices equal to them."""

import zlib

import numpy as np

from reldc_neo4j.compute.arrays import Floats, row_maxima, row_sums
from reldc_neo4j.config import Config
from reldc_neo4j.progress import Progress
from reldc_neo4j.references.decisions import TIE, Decisions, IterationResult, decide
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import describe_nodes
from reldc_neo4j.store.results.choice_writer import ChoiceWriter
from reldc_neo4j.store.results.choices import delete_choices
from reldc_neo4j.workflows.resolve.inputs import ResolveInputs


class WeightWriter:
    def __init__(self, database: Database, config: Config, inputs: ResolveInputs) -> None:
        self._database, self._config, self._task = database, config, inputs.task
        self._stale = [inputs.stored.ids[row] for row in inputs.stale]
        self.choices = ChoiceWriter(
            database, inputs.task.graph, inputs.task.references, inputs.stored, inputs.ends
        )

    def write(self, iteration: IterationResult, tolerance: float, progress: Progress) -> Decisions:
        decisions = decide(self._task.references.choices, iteration, self._tie_order(iteration))
        delete_choices(self._database, self._stale)
        self._stale = []
        self.choices.write(decisions, iteration.last, tolerance, progress)
        return decisions

    def _tie_order(self, iteration: IterationResult) -> Floats:
        """An arbitrary order of the tied options that the order of rows does not change."""
        graph, choices = self._task.graph, self._task.references.choices
        leading = iteration.weights >= row_maxima(choices.starts, iteration.weights)[choices.owners] - TIE
        rivals = np.unique(
            choices.options[leading & (row_sums(choices.starts, leading) > 1)[choices.owners]]
        ).tolist()
        names = describe_nodes(self._database, self._config, (graph.element_ids[node] for node in rivals))
        order = np.zeros(graph.node_count)
        for node in rivals:
            if name := names.get(graph.element_ids[node]):
                order[node] = zlib.crc32(str(name.name).encode()) + zlib.crc32(name.key.encode()) / 2**32
        return order[choices.options]
