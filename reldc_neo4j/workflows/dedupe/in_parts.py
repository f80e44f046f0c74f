"""Clusters by `auto` a graph that is beyond the memory budget, here or on a cluster's workers.

The parts are visited three times: to count, to fit, and to decide. So each decides with the statistics of the
whole graph.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import compress, starmap
from typing import NamedTuple, TypeVar

from reldc_neo4j.compute.arrays import Bools
from reldc_neo4j.compute.garbage import release_memory
from reldc_neo4j.compute.memory import fits_whole, parse_size, part_bytes
from reldc_neo4j.compute.threads import one_ahead
from reldc_neo4j.compute.workers import Workers
from reldc_neo4j.config import Config, DuplicateRule
from reldc_neo4j.duplicates.auto.estimates import RuleModel, pooled_rule_model
from reldc_neo4j.duplicates.auto.fields import NODES
from reldc_neo4j.duplicates.auto.model import DuplicateModel, starting_model
from reldc_neo4j.duplicates.auto.solve import count_part, fit
from reldc_neo4j.duplicates.parts.sizes import node_bytes, peak_bytes
from reldc_neo4j.duplicates.parts.spooled_nodes import GraphPart, SpooledNodes, guests_of, with_guests
from reldc_neo4j.duplicates.settings import AutoSettings
from reldc_neo4j.engine.statistics import GraphCounts
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.fetch import read_degrees, read_properties, sample_properties, spool_graph
from reldc_neo4j.store.graph.schema import Schema
from reldc_neo4j.workflows.cache import is_worth_caching
from reldc_neo4j.workflows.dedupe.index import BatchJob, DecidedBatch, decide_batch
from reldc_neo4j.workflows.dedupe.inputs import (
    RuleTables,
    read_pair_verdicts,
    read_titles_near,
    with_constraints,
)

Result = TypeVar("Result")
_SAMPLE = 1000  # nodes
_FITTED_NODES = 100_000  # of each rule. The estimates gain nothing from more.


def is_beyond(database: Database, config: Config, schema: Schema, memory: str) -> bool:
    """Whether a whole run would exceed the memory, as estimated from a sample of each rule's nodes."""
    types = schema.evidence_types(with_constraints(config))
    nodes = 0
    size = 0.0
    for rule in config.duplicates.values():
        count, table = sample_properties(database, rule.all_labels, rule.judged_properties, _SAMPLE)
        sizes = node_bytes(table, read_degrees(database, types, table.element_ids))
        nodes += count
        size += count * sizes.sum() / max(len(table), 1)
    return not fits_whole(peak_bytes(nodes, size), parse_size(memory))


class _Fitted(NamedTuple):
    """What is known of the whole graph so far."""

    counts: Mapping[str, GraphCounts]  # by rule
    model: DuplicateModel
    settings: AutoSettings


class _PartJob(NamedTuple):
    part: GraphPart
    read: RuleTables
    neighbours: dict[str, NodeTable]
    titles: dict[str, NodeTable]
    fitted: _Fitted
    is_indexed: bool


def _prepare(job: _PartJob) -> BatchJob:
    problem = job.read.problem(job.part.graph, job.read.tables, job.titles)
    problem = with_guests(problem, job.part, job.neighbours, job.fitted.counts)
    return BatchJob(problem, job.read, job.fitted.settings, job.fitted.model, job.is_indexed)


def _count(job: _PartJob) -> dict[str, GraphCounts]:
    return count_part(_prepare(job).problem, not job.fitted.settings.attributes_only)


def _fit(job: _PartJob) -> dict[str, RuleModel]:
    relationships = not job.fitted.settings.attributes_only
    return fit(_prepare(job).problem, job.fitted.model, relationships=relationships).model.rules


def _decide_prepared(job: BatchJob) -> DecidedBatch:
    release_memory()
    return decide_batch(job)


def _decide(job: _PartJob) -> DecidedBatch:
    return _decide_prepared(_prepare(job))


def _deferred(job: BatchJob) -> Callable[[], DecidedBatch]:
    return partial(_decide_prepared, job)


def _given(decided: DecidedBatch) -> DecidedBatch:
    return decided


class GraphParts:
    def __init__(
        self,
        database: Database,
        config: Config,
        schema: Schema,
        memory: str,
        workers: Workers | None,
        progress: Progress,
    ) -> None:
        """Reads the graph, and plans the parts."""
        self.database = database
        self.config = config
        self.schema = schema
        self.workers = workers
        self.progress = progress
        self._nodes = self._spool()
        with progress.step("Planning the parts"):
            judged = (node for verdict in read_pair_verdicts(database) for node in verdict.about)
            self._parts_of_nodes = self._nodes.partition(part_bytes(parse_size(memory)), judged)
        self.count = int(self._parts_of_nodes.max(initial=0)) + 1
        progress.note(f"The graph is beyond --memory {memory}, so it is clustered in {self.count:,} parts.")

    def decisions(
        self, settings: AutoSettings, model: DuplicateModel | None
    ) -> Iterator[Callable[[], DecidedBatch]]:
        """For each part, a function that gives its result. It takes a part's memory when it is called."""
        return self._decisions(self._survey(_Fitted({}, model or starting_model(), settings)))

    def _survey(self, fitted: _Fitted) -> _Fitted:
        """Counts the values in all parts, and estimates the rules' models from the first few."""
        counts = {name: GraphCounts() for name in self.config.duplicates}
        sampled_nodes = Counter[str]()
        sampled_parts: list[int] = []
        with self.progress.step("Counting values", self.count) as advance:
            for number, by_rule in enumerate(self._each(_count, range(self.count), fitted)):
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
        fitted = fitted._replace(counts=counts)

        with self.progress.step("Estimating how duplicates look here"):
            estimates = list(self._each(_fit, sampled_parts, fitted))
        pooled = {name: pooled_rule_model([by_rule[name] for by_rule in estimates]) for name in counts}
        return fitted._replace(model=fitted.model.model_copy(update={"rules": pooled | fitted.model.rules}))

    def _decisions(self, fitted: _Fitted) -> Iterator[Callable[[], DecidedBatch]]:
        """The first part holds the verdicts, and the others go by what it has learned from them.

        Without workers those are only prepared: solving one leaves no room for the writes of another.
        """
        decided = list(self._each(_decide, [0], fitted))
        fitted = fitted._replace(model=decided[0].model)
        yield decided.pop
        others = range(1, self.count)
        if self.workers:
            yield from (partial(_given, batch) for batch in self._each(_decide, others, fitted))
        else:
            yield from map(_deferred, self._each(_prepare, others, fitted))

    def _each(
        self, work: Callable[[_PartJob], Result], numbers: Iterable[int], fitted: _Fitted
    ) -> Iterator[Result]:
        jobs = (self._job(self._nodes.around(self._parts_of_nodes == number), fitted) for number in numbers)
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
        return _PartJob(
            part, read, neighbours, titles, fitted, is_worth_caching(self._nodes.graph.node_count)
        )

    def _values(self, rule: DuplicateRule, element_ids: list[str]) -> NodeTable:
        return read_properties(self.database, rule.all_labels, rule.judged_properties, among=element_ids)
