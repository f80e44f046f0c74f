"""What the review page's server keeps between requests."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import datetime

from flask import current_app

from reldc_neo4j.config import Config
from reldc_neo4j.errors import ConfigError, DataError, ReldcError
from reldc_neo4j.progress import Advance, Progress
from reldc_neo4j.questions.order import DecisionKind
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.results.samples import Sample
from reldc_neo4j.store.runs import Run, read_runs
from reldc_neo4j.web.drawing.view import ExplanationView
from reldc_neo4j.workflows.decide.record import user_name
from reldc_neo4j.workflows.entities.directory import EntityDirectory
from reldc_neo4j.workflows.review.cases import Case
from reldc_neo4j.workflows.review.explainer import CaseExplainer
from reldc_neo4j.workflows.review.holds import Holds
from reldc_neo4j.workflows.review.queue import ReviewQueue
from reldc_neo4j.workflows.review.rerun import Rerun, rerun

# A request that waited longer would use up the server's threads and the browser's connections.
_PATIENCE_SECONDS = 1.0
_KINDS: dict[str, DecisionKind] = {"resolve": "reference", "dedupe": "pair"}


class RerunUnderWayError(ReldcError):
    """A change must wait for the page's own rerun. The script sends it again until the rerun has ended."""


class Review:
    """One for each server. All tabs share it."""

    def __init__(self, database: Database, config: Config, by: str | None) -> None:
        self.database = database
        self.config = config
        self.by = by or user_name()  # for those who type no name of their own
        self.holds = Holds()
        self.entities = EntityDirectory(database, config)
        self.rerunning: Rerunning | None = None
        self._session = Session(database, config, read_runs(database))
        self._renewing = threading.Lock()
        self._writing = threading.Lock()

    def session(self) -> "Session":
        with self._renewing:
            runs = read_runs(self.database)
            if runs != self._session.runs:
                self._session = Session(self.database, self.config, runs)
            return self._session

    @contextmanager
    def turn_to_write(self) -> Iterator[None]:
        """Tabs write one after another, so what a tab checks in its turn still holds when it writes."""
        while not self._writing.acquire(timeout=_PATIENCE_SECONDS):
            if self._is_rerunning():
                raise RerunUnderWayError("A run is under way. This will be saved as soon as it ends.")
        try:
            yield
        finally:
            self._writing.release()

    def start_rerun(self) -> None:
        """Does nothing if one is under way."""
        with self._renewing:
            if not self._is_rerunning():
                self.rerunning = Rerunning(self.database, self.config, self._writing)

    def _is_rerunning(self) -> bool:
        return self.rerunning is not None and self.rerunning.outcome is None


def current_review() -> Review:
    """That of the request which is being answered."""
    review: Review = current_app.extensions["review"]
    return review


class Rerunning(Progress):
    """A rerun that the page started. It goes on in the background, while the page asks how far it is."""

    def __init__(self, database: Database, config: Config, turn: AbstractContextManager[object]) -> None:
        self.doing = "Starting"
        self.outcome: Rerun | str | None = None  # a text says why it failed
        threading.Thread(target=self._run, args=(database, config, turn), daemon=True).start()

    def step(self, title: str, total: float | None = None) -> AbstractContextManager[Advance]:
        self.doing = title
        return super().step(title, total)

    def _run(self, database: Database, config: Config, turn: AbstractContextManager[object]) -> None:
        outcome: Rerun | str = "Something went wrong. The terminal tells more."
        try:
            with turn:
                outcome = rerun(database, config, self)
        except ReldcError as error:
            outcome = str(error)
        finally:
            self.outcome = outcome


class Session:
    """The queues and the evidence, which hold until the next run.

    It reads the graph in the background, so that all but the evidence can be used at once.
    """

    def __init__(self, database: Database, config: Config, runs: list[Run]) -> None:
        self.runs = runs
        self.queue = ReviewQueue(database, config)
        self._database = database
        self._config = config
        self._audit_queues: dict[datetime | None, ReviewQueue] = {}
        self._explainer = CaseExplainer(database, config)
        self._locks = {kind: threading.Lock() for kind in _KINDS.values()}
        # A run that is still writing would make the reading void.
        if not any(run.state == "running" for run in runs):
            threading.Thread(target=self._prepare, daemon=True).start()

    def queue_of(self, sample: Sample) -> ReviewQueue:
        return self._audit_queues.setdefault(sample.drawn, ReviewQueue(self._database, self._config, sample))

    def evidence(self, case: Case) -> ExplanationView | str | None:
        """The evidence, or a text that says why there is none, or None while the explainer is busy."""
        lock = self._locks["reference" if case.context else "pair"]
        if not lock.acquire(timeout=_PATIENCE_SECONDS):
            return None
        try:
            return self._explainer.explain(case)
        except (ConfigError, DataError) as error:
            return str(error)
        finally:
            lock.release()

    def _prepare(self) -> None:
        # A fault comes again, and is shown, when the page asks for the same.
        with suppress(ReldcError):
            self.queue.prepare()
        for command, kind in _KINDS.items():
            if any(run.command == command for run in self.runs):
                with self._locks[kind], suppress(ReldcError):
                    self._explainer.prepare(kind)
