"""A `Matcher` and the entity ids, kept up to date by background threads while questions are answered.

Each thread has one job, so that the quick ones never wait for the slow ones.
"""

import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.config import Config
from reldc_neo4j.errors import ReldcError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection, as_database
from reldc_neo4j.store.graph.arrivals import arrivals, list_nodes
from reldc_neo4j.store.prompt_reads import PromptReads
from reldc_neo4j.store.templates import statement
from reldc_neo4j.workflows.entities.directory import EntityDirectory
from reldc_neo4j.workflows.match.matcher import Matcher
from reldc_neo4j.workflows.match.watch import DatabaseWatch

_POLL_SECONDS = 0.1
# Upkeep takes time from the questions, so a job rests this many times as long as it has worked.
_SHORT_REST = 2
_LONG_REST = 10
_LONGEST_WAIT_SECONDS = 60  # after a fault


class NotReadyError(ReldcError):
    """The graph is still being read."""


@dataclass
class _Opened:
    """A matcher, and how much of the database's history it has taken in."""

    matcher: Matcher
    results: object  # the runs and verdicts that it goes by
    nodes: Ints  # of the rules
    listed_at: str  # the latest commit when `nodes` were listed
    refreshed_at: str  # the latest commit when it read all values and relationships


class _Pace:
    def __init__(self, rest_factor: float) -> None:
        self._rest_factor = rest_factor
        self._resting_until = 0.0

    def run_if_rested(self, work: Callable[[], None]) -> None:
        started = time.monotonic()
        if started >= self._resting_until:
            work()
            ended = time.monotonic()
            self._resting_until = ended + self._rest_factor * (ended - started)


class LiveMatcher:
    """Call `open` once, and `close` before the driver is closed."""

    def __init__(self, connection: Connection, config: Config, progress: Progress = SILENT) -> None:
        self._database = PromptReads(as_database(connection))
        self.config = config
        self._progress = progress
        self._labels = config.duplicate_labels + [rule.target for rule in config.references.values()]
        # It never looks for changes itself, which would keep one caller waiting while it reads.
        self._entities = EntityDirectory(self._database, config, check_seconds=math.inf)
        self._watch = DatabaseWatch(self._database, progress)
        self._opened: _Opened | None = None
        self._closed = threading.Event()
        self._faults: dict[str, str] = {}  # by job
        self._listing = _Pace(_SHORT_REST)
        self._reopening = _Pace(_SHORT_REST)
        self._refreshing = _Pace(_LONG_REST)
        self._reading_entities = _Pace(_SHORT_REST)
        self._results_of_entities: object = None

    def open(self) -> None:
        self._watch.start(self._closed)
        opened = self._new_matcher(self._progress)
        with self._progress.step("Reading the entities"):
            self._read_entities()
        self._opened = opened
        jobs = {
            "Taking in new nodes": self._take_in_new_nodes,
            "Taking in changes and runs": self._take_in_changes,
            "Reading the entities": self._take_in_entities,
        }
        for title, job in jobs.items():
            threading.Thread(target=self._repeat, args=(title, job), name=title, daemon=True).start()

    def close(self) -> None:
        self._closed.set()
        self._database.close()

    def matcher(self) -> Matcher:
        return self._ready().matcher

    def entities(self) -> EntityDirectory:
        self._ready()
        return self._entities

    def check(self) -> list[str]:
        """Raises an error if no question could be answered now. Returns what keeps it from keeping up."""
        self._ready()
        self._database.read(statement("server/ping"))
        return list(self._faults.values())

    def _ready(self) -> _Opened:
        if self._opened is None:
            raise NotReadyError("The service is still reading the graph.")
        self._watch.require_an_answer()
        return self._opened

    def _repeat(self, title: str, job: Callable[[], None]) -> None:
        """A job that fails is tried again, and the answers come from what was read before."""
        while not self._closed.wait(_POLL_SECONDS):
            started = time.monotonic()
            try:
                job()
            except Exception as error:
                self._note_fault(title, error)
                self._closed.wait(min(1 + _SHORT_REST * (time.monotonic() - started), _LONGEST_WAIT_SECONDS))
            else:
                self._faults.pop(title, None)

    def _note_fault(self, title: str, error: Exception) -> None:
        is_expected = isinstance(error, ReldcError)
        message = f"{title} failed, and is tried again. {error if is_expected else type(error).__name__}"
        if self._faults.get(title) == message or self._closed.is_set():
            return
        self._faults[title] = message
        self._progress.note(message)
        if not is_expected:
            logging.getLogger(__name__).error(title, exc_info=error)

    def _take_in_new_nodes(self) -> None:
        opened = self._opened
        if opened and opened.listed_at != self._watch.commit:
            self._listing.run_if_rested(lambda: self._add_arrivals(opened))

    def _add_arrivals(self, opened: _Opened) -> None:
        commit = self._watch.commit
        nodes = list_nodes(self._database, self._labels)
        if new_nodes := arrivals(self._database, opened.nodes, nodes):
            opened.matcher.add(new_nodes)
        opened.nodes = nodes
        opened.listed_at = commit

    def _take_in_changes(self) -> None:
        opened = self._opened
        if opened and opened.results != self._watch.results:
            self._reopening.run_if_rested(self._reopen)
        elif opened and opened.refreshed_at != self._watch.commit:
            self._refreshing.run_if_rested(lambda: self._refresh(opened))

    def _reopen(self) -> None:
        """`refresh` would keep the clusters and the model of the former run."""
        opened = self._new_matcher(SILENT)
        self._add_arrivals(opened)
        self._opened = opened

    def _refresh(self, opened: _Opened) -> None:
        commit = self._watch.commit
        opened.matcher.refresh(progress=SILENT)
        opened.refreshed_at = commit

    def _take_in_entities(self) -> None:
        if self._results_of_entities != self._watch.results:
            self._reading_entities.run_if_rested(self._read_entities)

    def _read_entities(self) -> None:
        results = self._watch.results
        self._entities.refresh()
        self._results_of_entities = results

    def _new_matcher(self, progress: Progress) -> _Opened:
        # Noted first, so that whatever is written while the matcher opens still counts as new.
        commit = self._watch.commit
        results = self._watch.results
        nodes = list_nodes(self._database, self._labels)
        matcher = Matcher(self._database, self.config, progress=progress)
        return _Opened(matcher, results, nodes, listed_at=commit, refreshed_at=commit)
