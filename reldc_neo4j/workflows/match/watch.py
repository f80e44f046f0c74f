"""Keeps an eye on Neo4j: whether it answers, and whether anything has been written."""

import math
import threading
import time

from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.entities.ledger import read_state
from reldc_neo4j.store.prompt_reads import PromptReads

SILENCE_SECONDS = 5.0  # after which a server that does not answer counts as down
_LOOK_SECONDS = 0.2
_COMEBACK_SECONDS = 0.5  # long enough for the next look


class DatabaseWatch:
    def __init__(self, database: PromptReads, progress: Progress) -> None:
        self.commit = ""  # changes with every write
        self.results: object = None  # changes with every run and verdict
        self._database = database
        self._progress = progress
        self._answering = threading.Event()
        self._awaiting_comeback = threading.Lock()
        self._fault = ""
        self._looking_since = math.inf

    def start(self, closed: threading.Event) -> None:
        self._look()
        self._answering.set()
        threading.Thread(
            target=self._keep_looking, args=(closed,), name="Watching Neo4j", daemon=True
        ).start()

    def require_an_answer(self) -> None:
        """Keeps callers away from a server that hangs, as Neo4j also does for a while when it starts."""
        if time.monotonic() - self._looking_since > SILENCE_SECONDS:
            raise DatabaseError(f"Neo4j has not answered for over {SILENCE_SECONDS:g} seconds.")
        if not self._answering.is_set() and not self._comes_back():
            raise DatabaseError(self._fault)

    def _comes_back(self) -> bool:
        """It may have done so since the last look. Only one caller waits, so that no queue builds up."""
        if not self._awaiting_comeback.acquire(blocking=False):
            return False
        try:
            return self._answering.wait(_COMEBACK_SECONDS)
        finally:
            self._awaiting_comeback.release()

    def _keep_looking(self, closed: threading.Event) -> None:
        while not closed.wait(_LOOK_SECONDS):
            was_answering = self._answering.is_set()
            try:
                self._look()
            except DatabaseError as error:
                self._fault = str(error)
                self._answering.clear()
                if was_answering and not closed.is_set():
                    self._progress.note(self._fault)
            else:
                self._answering.set()
                if not was_answering:
                    self._progress.note("Neo4j answers again.")

    def _look(self) -> None:
        self._looking_since = time.monotonic()
        try:
            commit = self._database.latest_commit()
        finally:
            self._looking_since = math.inf
        if commit != self.commit:
            self.results = read_state(self._database)
            self.commit = commit
