"""The state of the results at a glance."""

from dataclasses import dataclass

from reldc_neo4j.errors import DataError
from reldc_neo4j.references.model_summary import ModelSummary, summarize_model
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.results.models import read_model
from reldc_neo4j.store.results.review import count_open, read_histograms
from reldc_neo4j.workflows.status import Status, status

_BINS = 20


@dataclass(frozen=True)
class Convergence:
    model: str
    changes: list[float]  # the largest change of a weight in each iteration
    converged: bool


@dataclass(frozen=True)
class Overview:
    status: Status
    open: int  # doubtful references, clusters and pairs that have no verdict
    # For "references" and "duplicates", by status: the counts in equal spans of weight from 0 to 1.
    weights: dict[str, dict[str, list[int]]]
    convergence: Convergence | None  # of the latest finished `resolve`
    lessons: list[ModelSummary]


def overview(connection: Connection) -> Overview:
    database = as_database(connection)
    stored = status(database)
    runs = (run for run in stored.runs if run.command == "resolve" and run.summary.get("changes"))
    convergence = next(
        (Convergence(*(run.summary[name] for name in ("model", "changes", "converged"))) for run in runs),
        None,
    )
    lessons = _lessons(database, convergence.model) if convergence else []
    return Overview(stored, count_open(database), read_histograms(database, _BINS), convergence, lessons)


def _lessons(database: Database, used: str) -> list[ModelSummary]:
    try:
        stored = read_model(database)
    except DataError:
        # The results hold without a model that this version cannot read. Explanations tell of it.
        return []
    # A model stays stored after a run that used another.
    return summarize_model(stored.model) if stored and stored.model.model == used else []
