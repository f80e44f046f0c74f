"""Keeps the snapshot of the latest whole run by `auto`, and finds it again."""

from dataclasses import asdict, dataclass
from functools import cached_property
from hashlib import blake2b
from typing import Any

from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.auto.merge_log import MergeNotes
from reldc_neo4j.duplicates.auto.model import DuplicateModel, RuleWeights
from reldc_neo4j.duplicates.auto.solve import solve
from reldc_neo4j.duplicates.settings import AutoSettings
from reldc_neo4j.duplicates.snapshot.contents import SNAPSHOT_TYPES, Snapshot
from reldc_neo4j.duplicates.snapshot.taking import take_snapshot
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.schema import Schema
from reldc_neo4j.store.results.models import read_duplicate_model
from reldc_neo4j.store.runs import read_runs
from reldc_neo4j.workflows.cache import FEWEST_CACHED, cache_folder, load_cache, save_cache
from reldc_neo4j.workflows.dedupe.inputs import RuleTables, fetch_problem, model_signature


@dataclass(frozen=True, eq=False)
class KeptSnapshot:
    rules: Snapshot
    model: DuplicateModel
    run: str | None = None  # None if no run stored its result
    terms: str | None = None

    @cached_property
    def weights(self) -> dict[str, RuleWeights]:
        return {name: self.model.of_rule(name) for name in self.rules}

    def naming_properties(self) -> list[str]:
        sources = (rule.clusters.fields[0].source for rule in self.rules.values())
        return [name for source in sources for name in (source.whole, *source.parts) if name]


def terms_of(read: RuleTables, settings: AutoSettings, given: DuplicateModel | None) -> str:
    """Equal for two runs whose results differ only as their graphs do."""
    verdicts = [(verdict.kind, verdict.about) for verdict in read.verdicts]
    parts = [asdict(settings), sorted(verdicts), given and given.as_json()]
    return blake2b(repr(parts).encode(), digest_size=12).hexdigest()


def is_worth_keeping(read: RuleTables) -> bool:
    return cache_folder() is not None and sum(map(len, read.tables.values())) >= FEWEST_CACHED


def keep_snapshot(database: Database, snapshot: Snapshot, run: str, terms: str, progress: Progress) -> None:
    save_cache(database, "dedupe", run, [snapshot, terms], progress)


def kept_snapshot(database: Database, config: Config, attributes_only: bool) -> KeptSnapshot | None:
    if stored := read_duplicate_model(database, model_signature(config, attributes_only)):
        model, run = stored
        if cached := load_cache(database, "dedupe", run, SNAPSHOT_TYPES):
            return KeptSnapshot(cached[0], model, run, cached[1])
    return None


def latest_settings(database: Database) -> dict[str, Any]:
    """Of the latest `dedupe` that finished."""
    runs = read_runs(database)
    return next((run.settings for run in runs if run.command == "dedupe" and run.state == "finished"), {})


def any_snapshot(
    database: Database, config: Config, schema: Schema, progress: Progress = SILENT, *, anew: bool = False
) -> KeptSnapshot:
    """The kept one; else the graph is clustered again, by the stored model if there is one."""
    attributes_only = bool(latest_settings(database).get("attributes_only"))
    if not anew and (kept := kept_snapshot(database, config, attributes_only)):
        return kept
    stored = read_duplicate_model(database, model_signature(config, attributes_only))
    read, notes = RuleTables(database, config, schema), MergeNotes()
    problem = fetch_problem(database, config, schema, read)
    model = stored[0] if stored else None
    solution = solve(problem, model, relationships=not attributes_only, progress=progress, observe=notes)
    found = solution.clustering(AutoSettings().precision)
    return KeptSnapshot(take_snapshot(problem, solution, notes, found, read.states), solution.model)
