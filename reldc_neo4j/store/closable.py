"""A database for background threads, which must let go of the driver before its owner closes it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import neo4j

from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.store.database import Database

_PATIENCE_SECONDS = 30


class ClosableDatabase(Database):
    def __init__(self, database: Database) -> None:
        super().__init__(database.driver, database.name)
        self._changed = threading.Condition()
        self._sessions = 0
        self._closed = False

    def close(self) -> None:
        """Refuses further requests, and waits for those under way. The driver stays open."""
        with self._changed:
            self._closed = True
            self._changed.wait_for(lambda: not self._sessions, _PATIENCE_SECONDS)

    @contextmanager
    def _session(self, access: str) -> Iterator[neo4j.Session]:
        with self._changed:
            if self._closed:
                raise DatabaseError("The review has ended.")
            self._sessions += 1
        try:
            with super()._session(access) as session:
                yield session
        finally:
            with self._changed:
                self._sessions -= 1
                self._changed.notify_all()
