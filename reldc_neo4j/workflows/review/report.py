"""`report`: the overview and the closest calls."""

from dataclasses import dataclass
from datetime import UTC, datetime

from reldc_neo4j.config import Config
from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.questions.order import QueueItem
from reldc_neo4j.store.database import Connection, as_database
from reldc_neo4j.web.drawing.evidence import CANDIDATES_DRAWN
from reldc_neo4j.web.drawing.view import ExplanationView
from reldc_neo4j.workflows.review.cases import Case, open_case
from reldc_neo4j.workflows.review.entries import queue_entries
from reldc_neo4j.workflows.review.explainer import CaseExplainer
from reldc_neo4j.workflows.review.overview import Overview, overview
from reldc_neo4j.workflows.review.queue import open_items


@dataclass(frozen=True)
class CloseCall:
    case: Case
    evidence: ExplanationView | str  # or why there is none


@dataclass(frozen=True)
class Report:
    made: datetime
    overview: Overview
    calls: list[CloseCall]  # the head of the review queue


def read_report(connection: Connection, config: Config, calls: int, progress: Progress = SILENT) -> Report:
    if calls < 0:
        raise ConfigError("The number of closest calls must be 0 or more.")
    database = as_database(connection)
    state = overview(database, config)
    explainer = CaseExplainer(database, config, progress)
    close_calls = []
    doubtful = dict[str, QueueItem]()
    for item in open_items(database):
        if len(doubtful) == calls:
            break
        if not item.is_sure:
            doubtful.setdefault(item.id, item)
    for entry in queue_entries(database, config, list(doubtful.values())):
        case = open_case(database, config, entry, CANDIDATES_DRAWN)
        try:
            close_calls.append(CloseCall(case, explainer.explain(case)))
        except (ConfigError, DataError) as error:
            close_calls.append(CloseCall(case, str(error)))
    return Report(datetime.now(UTC), state, close_calls)
