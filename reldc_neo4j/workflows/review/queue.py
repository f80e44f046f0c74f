"""The doubtful decisions in the order in which they are worth a person's time."""

import threading

from reldc_neo4j.config import Config
from reldc_neo4j.store.database import Database, batches
from reldc_neo4j.store.results.review import Handle, most_doubtful
from reldc_neo4j.workflows.review.entries import Entry, entries

_FETCHED, _CHECKED = 500, 20
_BEFORE, _AFTER = 4, 20


class ReviewQueue:
    """Keeps only the order, so that it stays put during a review. What is still open is read each time."""

    def __init__(self, database: Database, config: Config) -> None:
        self._database, self._config = database, config
        self._order: list[Handle] = []
        self._lock = threading.Lock()

    def prepare(self) -> None:
        """Does the first sorting now."""
        self._reaches(0)

    def next_open(self, after: Handle | None = None) -> Entry | None:
        """Past the end, it comes back to those that were skipped."""
        start = position = self._order.index(after) + 1 if after in self._order else 0
        while self._reaches(position):
            ahead = self._order[position:]
            if found := self._first_open(ahead):
                return found
            position += len(ahead)
        return self._first_open(self._order[:start])

    def around(self, handle: Handle) -> list[Entry]:
        """The head of the queue, for a decision that is not in it."""
        self.prepare()
        place = self._order.index(handle) if handle in self._order else 0
        return entries(self._database, self._config, self._order[max(place - _BEFORE, 0) : place + _AFTER])

    def _first_open(self, handles: list[Handle]) -> Entry | None:
        listed = (
            entry
            for some in batches(handles, _CHECKED)
            for entry in entries(self._database, self._config, some)
        )
        return next((entry for entry in listed if entry.is_open), None)

    def _reaches(self, position: int) -> bool:
        """Fetches more of the order if need be."""
        with self._lock:
            if position >= len(self._order):
                known = set(self._order)
                fetched = most_doubtful(self._database, len(known) + _FETCHED)
                self._order += [handle for handle in fetched if handle not in known]
            return position < len(self._order)
