"""Clusters by `auto` a graph that is beyond the memory budget, here or on a cluster's workers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, starmap
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools
from reldc_neo4j.compute.garbage import release_memory
from reldc_neo4j.compute.memory import fits_whole, parse_size, part_bytes
from reldc_neo4j.compute.threads import one_ahead
from reldc_neo4j.compute.workers import Workers
from reldc_neo4j.config import Config, DuplicateRule
from reldc_neo4j.duplicates.auto.model import DuplicateModel
from reldc_neo4j.duplicates.methods import solve_by_auto
from reldc_neo4j.duplicates.parts.guests import guests_of, with_guests
from reldc_neo4j.duplicates.parts.sizes import node_bytes, peak_bytes
from reldc_neo4j.duplicates.parts.spooled_nodes import GraphPart, SpooledNodes
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.settings import AutoSettings
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.background import writing_each
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.fetch import read_degrees, read_properties, sample_properties, spool_graph
from reldc_neo4j.store.graph.schema import Schema
from reldc_neo4j.store.results.models import write_duplicate_model
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.workflows.dedupe.inputs import (
    RuleTables,
    model_signature,
    read_titles_near,
    with_constraints,
)
from reldc_neo4j.workflows.dedupe.part_writing import PartResult, PartWriter
from reldc_neo4j.workflows.dedupe.writing import RuleResult

_SAMPLE = 1000  # nodes


def is_beyond(database: Database, config: Config, schema: Schema, memory: str) -> bool:
    """By an estimate from a sample of each rule's nodes."""
    types, nodes, size = schema.evidence_types(with_constraints(config)), 0, 0.0
    for rule in config.duplicates.values():
        count, table = sample_properties(database, rule.all_labels, rule.judged_properties, _SAMPLE)
        sizes = node_bytes(table, read_degrees(database, types, table.element_ids))
        nodes, size = nodes + count, size + count * sizes.sum() / max(len(table), 1)
    return not fits_whole(peak_bytes(nodes, size), parse_size(memory))


class _ClusterJob(NamedTuple):
    part: GraphPart
    read: RuleTables
    neighbours: dict[str, NodeTable]
    titles: dict[str, NodeTable]
    settings: AutoSettings
    model: DuplicateModel | None


class _PreparedPart(NamedTuple):
    problem: Problem
    read: RuleTables
    settings: AutoSettings
    model: DuplicateModel | None


def _prepare(job: _ClusterJob) -> _PreparedPart:
    problem = job.read.problem(job.part.graph, job.read.tables, job.titles)
    return _PreparedPart(with_guests(problem, job.part, job.neighbours), job.read, job.settings, job.model)


def _solve(part: _PreparedPart) -> tuple[PartResult, DuplicateModel]:
    problem, read, settings, model = part
    release_memory()
    solution = solve_by_auto(problem, settings, model=model)
    tables = {nodes.name: problem.table(nodes) for nodes in problem.rules}
    return PartResult(read, tables, solution.clustering(settings.precision)), solution.model


def _cluster_part(job: _ClusterJob) -> tuple[PartResult, DuplicateModel]:
    return _solve(_prepare(job))


@dataclass(frozen=True)
class RunInParts:
    database: Database
    config: Config
    schema: Schema
    settings: AutoSettings
    memory: str
    workers: Workers | None
    progress: Progress

    def run(self, model: DuplicateModel | None, run: str, batch_size: int) -> list[RuleResult]:
        nodes = self._spool()
        with self.progress.step("Planning the parts"):
            judged = (
                node for verdict in read_verdicts(self.database) if verdict.is_pair for node in verdict.about
            )
            parts = nodes.partition(part_bytes(parse_size(self.memory)), judged)
        count = max(int(parts.max(initial=0)) + 1, 1)
        self.progress.note(
            f"The graph is beyond --memory {self.memory}, so it is clustered in {count:,} parts."
        )
        writer = PartWriter(self.database, self.config, run, batch_size)

        def writes(part: PartResult | _PreparedPart) -> Iterator[int]:
            return writer.writes(_solve(part)[0] if isinstance(part, _PreparedPart) else part)

        with self.progress.step("Clustering and writing the parts", count) as advance:
            for _ in writing_each(self.database, self._cluster(nodes, parts, count, model, run), writes):
                advance(1)
        return writer.finish(nodes.graph, self.progress)

    def _cluster(
        self, nodes: SpooledNodes, parts: np.ndarray, count: int, given: DuplicateModel | None, run: str
    ) -> Iterator[PartResult | _PreparedPart]:
        """The first part holds the verdicts, and the others go by what it has learned from them.

        Without workers those are only prepared: solving one leaves no room for the writes of another.
        """
        cluster = self.workers.map_parts if self.workers else map
        [(first, learned)] = cluster(_cluster_part, self._jobs(nodes, parts, range(1), given))
        signature = model_signature(self.config, self.settings.attributes_only)
        write_duplicate_model(self.database, learned, signature, run)
        yield first
        del first  # it takes memory
        model = learned.model_copy(update={"rules": given.rules if given else {}})
        jobs = self._jobs(nodes, parts, range(1, count), model)
        if self.workers:
            yield from map(itemgetter(0), self.workers.map_parts(_cluster_part, jobs))
        else:
            yield from map(_prepare, jobs)

    def _spool(self) -> SpooledNodes:
        with self.progress.step("Reading the graph"):
            nodes = SpooledNodes(spool_graph(self.database, self.schema, with_constraints(self.config)))
        with self.progress.step("Reading the nodes", nodes.graph.node_count) as advance:
            for size, tables in one_ahead(starmap(self._read_page, nodes.graph.node_pages())):
                for name, table in tables.items():
                    nodes.add(name, self.config.duplicates[name], table)
                advance(size)
        return nodes

    def _read_page(self, labels: Sequence[str], page: Sequence[str]) -> tuple[int, dict[str, NodeTable]]:
        """Its size, and its values under each rule that it falls under."""
        return len(page), {
            name: self._values(rule, list(page))
            for name, rule in self.config.duplicates.items()
            if not set(labels).isdisjoint(rule.all_labels)
        }

    def _jobs(
        self, nodes: SpooledNodes, parts: np.ndarray, numbers: range, model: DuplicateModel | None
    ) -> Iterator[_ClusterJob]:
        return (self._job(nodes.around(parts == number), model) for number in numbers)

    def _job(self, part: GraphPart, model: DuplicateModel | None) -> _ClusterJob:
        def element_ids(nodes: Bools) -> list[str]:
            return list(compress(part.graph.element_ids, nodes.tolist()))

        release_memory()
        read = RuleTables(self.database, self.config, self.schema, element_ids(part.is_own))
        neighbours = {
            name: self._values(rule, element_ids(guests_of(part, rule) & part.is_neighbour))
            for name, rule in self.config.duplicates.items()
        }
        titles = read_titles_near(self.database, self.config, part.graph)
        return _ClusterJob(part, read, neighbours, titles, self.settings, model)

    def _values(self, rule: DuplicateRule, element_ids: list[str]) -> NodeTable:
        return read_properties(self.database, rule.all_labels, rule.judged_properties, among=element_ids)
