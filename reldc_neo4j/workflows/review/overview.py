"""The state of the results at a glance."""

from dataclasses import dataclass, field

from reldc_neo4j.applying.audit import Audit
from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.auto.model_summary import RuleSummary, summarize_duplicate_model
from reldc_neo4j.errors import DataError
from reldc_neo4j.references.trained_model import ModelSummary, summarize_model
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.results.models import read_duplicate_model, read_model
from reldc_neo4j.store.results.outcome import count_outcome, count_sure_groups
from reldc_neo4j.store.results.review import count_open, read_histograms
from reldc_neo4j.workflows.decide.audit import audits
from reldc_neo4j.workflows.status import Status, status

_BINS = 20


@dataclass(frozen=True)
class Convergence:
    model: str
    changes: list[float]  # the largest change of a weight in each iteration
    converged: bool


@dataclass(frozen=True)
class Outcome:
    """What was examined, what `apply` would do, and what it has done."""

    records_compared: int | None = None  # by the latest finished `dedupe`, if there is one
    records_to_merge: int = 0
    merges: int = 0  # the records that those would become
    references: int = 0
    records_referring: int = 0  # that hold those references
    links_to_create: int = 0
    references_unmatched: int = 0
    # What `apply` has done, and `undo` has not taken back.
    records_merged_away: int = 0
    references_applied: int = 0
    records_created: int = 0
    entity_nodes: int = 0


@dataclass(frozen=True)
class Overview:
    status: Status
    open: int  # doubtful references, clusters and pairs that have no verdict
    # For "references" and "duplicates", by status: the counts in equal spans of weight from 0 to 1.
    weights: dict[str, dict[str, list[int]]]
    convergence: Convergence | None  # of the latest finished `resolve`
    lessons: list[ModelSummary]
    duplicate_lessons: list[RuleSummary] = field(default_factory=list)
    audits: list[Audit] = field(default_factory=list)
    outcome: Outcome = Outcome()


def overview(connection: Connection, config: Config | None = None) -> Overview:
    database = as_database(connection)
    config = config or Config()
    stored = status(database)
    runs = (run for run in stored.runs if run.command == "resolve" and run.summary.get("changes"))
    convergence = next(
        (Convergence(*(run.summary[name] for name in ("model", "changes", "converged"))) for run in runs),
        None,
    )
    lessons = _lessons(database, convergence.model) if convergence else []
    return Overview(
        stored,
        count_open(database),
        read_histograms(database, _BINS),
        convergence,
        lessons,
        _duplicate_lessons(database, stored),
        audits(database, config),
        _outcome(database, config, stored),
    )


def _outcome(database: Database, config: Config, stored: Status) -> Outcome:
    dedupes = [run for run in stored.runs if run.command == "dedupe" and run.state == "finished"]
    merging_cores = {name for name, rule in config.duplicates.items() if rule.merge == "cores"}
    to_merge = [row for row in count_sure_groups(database) if not row.is_core or row.rule in merging_cores]
    counts = count_outcome(database)

    def unapplied(choice_status: str) -> int:
        return sum(row.choices - row.applied for row in stored.choices if row.status == choice_status)

    return Outcome(
        records_compared=dedupes[0].summary.get("nodes") if dedupes else None,
        records_to_merge=sum(row.records for row in to_merge),
        merges=sum(row.groups for row in to_merge),
        references=sum(row.choices for row in stored.choices),
        records_referring=counts.contexts,
        links_to_create=unapplied("resolved"),
        references_unmatched=unapplied("unmatched"),
        records_merged_away=counts.merged_away,
        references_applied=sum(row.applied for row in stored.choices),
        records_created=counts.created,
        entity_nodes=counts.entities,
    )


def _duplicate_lessons(database: Database, stored: Status) -> list[RuleSummary]:
    methods = [run.settings.get("method") for run in stored.runs if run.command == "dedupe"]
    try:
        learned = read_duplicate_model(database, None) if methods[:1] == ["auto"] else None
        model = learned[0] if learned else None
    except DataError:
        return []
    return summarize_duplicate_model(model) if model else []


def _lessons(database: Database, used: str) -> list[ModelSummary]:
    try:
        stored = read_model(database)
    except DataError:
        # The results hold without a model that this version cannot read. Explanations tell of it.
        return []
    # A model stays stored after a run that used another.
    return summarize_model(stored.model) if stored and stored.model.model == used else []
