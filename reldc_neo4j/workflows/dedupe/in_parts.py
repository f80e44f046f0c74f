"""Clusters by `auto` a graph that is beyond the memory budget, here or on a cluster's workers.

The parts are visited three times: to count, to fit, and to decide. So each decides with the statistics of the
whole graph.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, starmap
from operator import itemgetter
from typing import NamedTuple, TypeVar

from reldc_neo4j.compute.arrays import Bools, Ints
from reldc_neo4j.compute.garbage import release_memory
from reldc_neo4j.compute.memory import fits_whole, parse_size, part_bytes
from reldc_neo4j.compute.threads import one_ahead
from reldc_neo4j.compute.workers import Workers
from reldc_neo4j.config import Config, DuplicateRule
from reldc_neo4j.duplicates.auto.estimates import RuleModel, pooled_rule_model
from reldc_neo4j.duplicates.auto.fields import NODES
from reldc_neo4j.duplicates.auto.model import DuplicateModel, starting_model
from reldc_neo4j.duplicates.auto.solve import count_part, fit_part
from reldc_neo4j.duplicates.methods import solve_by_auto
from reldc_neo4j.duplicates.parts.guests import guests_of, with_guests
from reldc_neo4j.duplicates.parts.sizes import node_bytes, peak_bytes
from reldc_neo4j.duplicates.parts.spooled_nodes import GraphPart, SpooledNodes
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.settings import AutoSettings
from reldc_neo4j.engine.statistics import GraphCounts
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

Result = TypeVar("Result")
_SAMPLE = 1000  # nodes
_FITTED_NODES = 100_000  # of each rule. The estimates gain nothing from more.


def is_beyond(database: Database, config: Config, schema: Schema, memory: str) -> bool:
    """By an estimate from a sample of each rule's nodes."""
    types, nodes, size = schema.evidence_types(with_constraints(config)), 0, 0.0
    for rule in config.duplicates.values():
        count, table = sample_properties(database, rule.all_labels, rule.judged_properties, _SAMPLE)
        sizes = node_bytes(table, read_degrees(database, types, table.element_ids))
        nodes, size = nodes + count, size + count * sizes.sum() / max(len(table), 1)
    return not fits_whole(peak_bytes(nodes, size), parse_size(memory))


class _Fitted(NamedTuple):
    """What is known of the whole graph so far."""

    counts: Mapping[str, GraphCounts]  # by rule
    model: DuplicateModel


class _PartJob(NamedTuple):
    part: GraphPart
    read: RuleTables
    neighbours: dict[str, NodeTable]
    titles: dict[str, NodeTable]
    settings: AutoSettings
    fitted: _Fitted


class _PreparedPart(NamedTuple):
    problem: Problem
    read: RuleTables
    settings: AutoSettings
    model: DuplicateModel


def _prepare(job: _PartJob) -> _PreparedPart:
    problem = job.read.problem(job.part.graph, job.read.tables, job.titles)
    problem = with_guests(problem, job.part, job.neighbours, job.fitted.counts)
    return _PreparedPart(problem, job.read, job.settings, job.fitted.model)


def _count(job: _PartJob) -> dict[str, GraphCounts]:
    return count_part(_prepare(job).problem, not job.settings.attributes_only)


def _fit(job: _PartJob) -> dict[str, RuleModel]:
    return fit_part(_prepare(job).problem, job.fitted.model, not job.settings.attributes_only)


def _solve(part: _PreparedPart) -> tuple[PartResult, DuplicateModel]:
    problem, read, settings, model = part
    release_memory()
    solution = solve_by_auto(problem, settings, model=model)
    tables = {nodes.name: problem.table(nodes) for nodes in problem.rules}
    return PartResult(read, tables, solution.clustering(settings.precision)), solution.model


def _cluster_part(job: _PartJob) -> tuple[PartResult, DuplicateModel]:
    return _solve(_prepare(job))


class _Parts(NamedTuple):
    nodes: SpooledNodes
    of_nodes: Ints
    numbers: range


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
        parts = self._plan(self._spool())
        count = len(parts.numbers)
        self.progress.note(
            f"The graph is beyond --memory {self.memory}, so it is clustered in {count:,} parts."
        )
        fitted = self._survey(parts, model or starting_model())
        writer = PartWriter(self.database, self.config, run, batch_size)

        def writes(part: PartResult | _PreparedPart) -> Iterator[int]:
            return writer.writes(_solve(part)[0] if isinstance(part, _PreparedPart) else part)

        with self.progress.step("Clustering and writing the parts", count) as advance:
            for _ in writing_each(self.database, self._cluster(parts, fitted, run), writes):
                advance(1)
        return writer.finish(parts.nodes.graph, self.progress)

    def _plan(self, nodes: SpooledNodes) -> _Parts:
        with self.progress.step("Planning the parts"):
            verdicts = read_verdicts(self.database)
            judged = (node for verdict in verdicts if verdict.is_pair for node in verdict.about)
            of_nodes = nodes.partition(part_bytes(parse_size(self.memory)), judged)
        return _Parts(nodes, of_nodes, range(int(of_nodes.max(initial=0)) + 1))

    def _survey(self, parts: _Parts, model: DuplicateModel) -> _Fitted:
        counts = {name: GraphCounts() for name in self.config.duplicates}
        sampled_nodes = Counter[str]()
        sampled_parts: list[int] = []
        with self.progress.step("Counting values", len(parts.numbers)) as advance:
            for number, by_rule in enumerate(self._each(_count, parts, parts.numbers, _Fitted({}, model))):
                sizes = {name: counted.totals[NODES] for name, counted in by_rule.items()}
                is_needed = any(size and sampled_nodes[name] < _FITTED_NODES for name, size in sizes.items())
                if is_needed or not sampled_parts:
                    sampled_parts.append(number)
                    sampled_nodes.update(sizes)
                for name, counted in by_rule.items():
                    counts[name].add(counted)
                advance(1)
        for counted in counts.values():
            counted.forget_unshared()

        with self.progress.step("Estimating how duplicates look here"):
            estimates = list(self._each(_fit, parts, sampled_parts, _Fitted(counts, model)))
        pooled = {name: pooled_rule_model([by_rule[name] for by_rule in estimates]) for name in counts}
        return _Fitted(counts, model.model_copy(update={"rules": pooled | model.rules}))

    def _cluster(self, parts: _Parts, fitted: _Fitted, run: str) -> Iterator[PartResult | _PreparedPart]:
        """The first part holds the verdicts, and the others go by what it has learned from them.

        Without workers those are only prepared: solving one leaves no room for the writes of another.
        """
        [(first, taught)] = self._each(_cluster_part, parts, parts.numbers[:1], fitted)
        signature = model_signature(self.config, self.settings.attributes_only)
        write_duplicate_model(self.database, taught, signature, run)
        yield first
        del first  # it takes memory
        fitted = fitted._replace(model=taught)
        if self.workers:
            yield from map(itemgetter(0), self._each(_cluster_part, parts, parts.numbers[1:], fitted))
        else:
            yield from self._each(_prepare, parts, parts.numbers[1:], fitted)

    def _each(
        self, work: Callable[[_PartJob], Result], parts: _Parts, numbers: Iterable[int], fitted: _Fitted
    ) -> Iterator[Result]:
        jobs = (self._job(parts.nodes.around(parts.of_nodes == number), fitted) for number in numbers)
        return iter(self.workers.map_parts(work, jobs) if self.workers else map(work, jobs))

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

    def _job(self, part: GraphPart, fitted: _Fitted) -> _PartJob:
        def element_ids(nodes: Bools) -> list[str]:
            return list(compress(part.graph.element_ids, nodes.tolist()))

        release_memory()
        read = RuleTables(self.database, self.config, self.schema, element_ids(part.is_own))
        neighbours = {
            name: self._values(rule, element_ids(guests_of(part, rule) & part.is_neighbour))
            for name, rule in self.config.duplicates.items()
        }
        titles = read_titles_near(self.database, self.config, part.graph)
        return _PartJob(part, read, neighbours, titles, self.settings, fitted)

    def _values(self, rule: DuplicateRule, element_ids: list[str]) -> NodeTable:
        return read_properties(self.database, rule.all_labels, rule.judged_properties, among=element_ids)
