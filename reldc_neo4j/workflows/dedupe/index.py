"""Decides a batch of nodes, and keeps how it ended in the index that later runs and questions go by."""

from dataclasses import asdict, dataclass
from functools import cached_property
from hashlib import blake2b
from typing import NamedTuple

from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.auto.comparing import BlockMap
from reldc_neo4j.duplicates.auto.merge_log import MergeNotes
from reldc_neo4j.duplicates.auto.model import DuplicateModel, RuleWeights
from reldc_neo4j.duplicates.methods import solve_by_auto
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.settings import AutoSettings
from reldc_neo4j.duplicates.snapshot.contents import SNAPSHOT_TYPES, RuleSnapshot, Snapshot
from reldc_neo4j.duplicates.snapshot.taking import take_snapshot
from reldc_neo4j.graph.verdicts import Verdict
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.schema import Schema
from reldc_neo4j.store.results.models import read_duplicate_model
from reldc_neo4j.store.runs import latest_settings
from reldc_neo4j.workflows.cache import load_cache, remove_caches, save_cache
from reldc_neo4j.workflows.dedupe.inputs import RuleTables, fetch_problem, model_signature
from reldc_neo4j.workflows.dedupe.writing import RuleBatch, batches_of


class BatchJob(NamedTuple):
    """All nodes of the rules, or one part of them. It can be sent to a worker."""

    problem: Problem
    read: RuleTables
    settings: AutoSettings
    model: DuplicateModel | None
    is_indexed: bool


class DecidedBatch(NamedTuple):
    rules: list[RuleBatch]
    model: DuplicateModel  # with what was estimated from the graph, and what its verdicts taught
    segment: Snapshot | None


def decide_batch(job: BatchJob, progress: Progress = SILENT, map_blocks: BlockMap = map) -> DecidedBatch:
    notes = MergeNotes() if job.is_indexed else None
    solution = solve_by_auto(job.problem, job.settings, progress, map_blocks, job.model, notes)
    clustering = solution.clustering(job.settings.precision)
    segment = None
    if notes:
        with progress.step("Keeping a snapshot"):
            segment = take_snapshot(job.problem, solution, notes, clustering, job.read.states)
    return DecidedBatch(batches_of(job.problem, job.read, clustering), solution.model, segment)


@dataclass(frozen=True, eq=False)
class DuplicateIndex:
    """How the latest whole run ended. It has one segment for each batch of that run."""

    segments: list[Snapshot]
    model: DuplicateModel
    run: str | None = None  # None if no run stored its result
    terms: str | None = None

    @cached_property
    def weights(self) -> dict[str, RuleWeights]:
        return {name: self.model.of_rule(name) for name in self.segments[0]}

    def of_rule(self, name: str) -> list[RuleSnapshot]:
        return [segment[name] for segment in self.segments]

    def rules(self) -> list[RuleSnapshot]:
        return [rule for segment in self.segments for rule in segment.values()]

    def naming_properties(self) -> list[str]:
        sources = (rule.clusters.fields[0].source for rule in self.rules())
        return sorted({name for source in sources for name in (source.whole, *source.parts) if name})


def terms_of(verdicts: list[Verdict], settings: AutoSettings, given: DuplicateModel | None) -> str:
    """Equal for two runs whose results differ only as their graphs do."""
    judged = sorted((verdict.kind, verdict.about, verdict.by_model) for verdict in verdicts)
    parts = [asdict(settings), judged, given and given.as_json()]
    return blake2b(repr(parts).encode(), digest_size=12).hexdigest()


class IndexWriter:
    """Writes one file for each segment, so that no more than one is in memory."""

    def __init__(self, database: Database, run: str, terms: str, segments: int, progress: Progress) -> None:
        self._database = database
        self._run = run
        self._terms = terms
        self._segments = segments
        self._progress = progress
        self._written = 0

    def append(self, segment: Snapshot) -> None:
        if not self._written:
            remove_caches(self._database, "dedupe")
        contents = [segment, self._terms, self._segments]
        save_cache(self._database, f"dedupe-{self._written}", self._run, contents, self._progress)
        self._written += 1


def kept_index(database: Database, config: Config, attributes_only: bool) -> DuplicateIndex | None:
    stored = read_duplicate_model(database, model_signature(config, attributes_only))
    if stored is None:
        return None
    model, run = stored
    segments: list[Snapshot] = []
    while cached := load_cache(database, f"dedupe-{len(segments)}", run, SNAPSHOT_TYPES):
        segment, terms, count = cached
        segments.append(segment)
        if len(segments) == count:
            return DuplicateIndex(segments, model, run, terms)
    return None


def any_index(
    database: Database, config: Config, schema: Schema, progress: Progress = SILENT, *, anew: bool = False
) -> DuplicateIndex:
    """The cached index. Without one, the graph is clustered again, by the stored model if there is one."""
    attributes_only = bool(latest_settings(database, "dedupe").get("attributes_only"))
    if not anew and (kept := kept_index(database, config, attributes_only)):
        return kept
    stored = read_duplicate_model(database, model_signature(config, attributes_only))
    read = RuleTables(database, config, schema)
    problem = fetch_problem(database, config, schema, read)
    settings = AutoSettings(attributes_only=attributes_only)
    decided = decide_batch(BatchJob(problem, read, settings, stored[0] if stored else None, True), progress)
    assert decided.segment is not None
    return DuplicateIndex([decided.segment], decided.model)
