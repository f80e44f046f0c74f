"""Notices the application's transactions, and gives way to them.

A `SET` that has found a node or relationship, and then waits for its lock while `apply` deletes it, does
nothing and reports success. Neo4j has no way to redirect it, so the deletion must not commit while one waits.
"""

import re
import time

from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.store.database import APP, Database, Transaction
from reldc_neo4j.store.templates import statement

_PATIENCE_SECONDS = 0.1  # for running statements to end, or to reach a lock
_WATCH_SECONDS = 0.2


class InUseError(DatabaseError):
    """Another transaction waits for a lock that this one holds."""


def give_way(transaction: Transaction) -> None:
    """The last step before a commit. A statement that still runs may have found what is about to go."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        rows = transaction.run(statement("server/transactions"))
        own = next((row for row in rows if row["uid"] == transaction.uid), None)
        others = [row for row in rows if own and row["database"] == own["database"] and row["app"] != APP]
        if own and any(own["id"] in re.split(r"[\[\], ]", row["status"]) for row in others):
            raise InUseError("Another writer keeps using it.")
        if not any(row["working"] for row in others) or time.monotonic() > deadline:
            return


class WriterWatch:
    """Tells whether anyone commits a write between its creation and the question."""

    def __init__(self, database: Database) -> None:
        self._database, self._since, self._last_commit = database, time.monotonic(), database.last_commit()

    def warnings(self) -> list[str]:
        time.sleep(max(self._since + _WATCH_SECONDS - time.monotonic(), 0))
        if self._database.last_commit() == self._last_commit:
            return []
        return [
            "another program is writing to this database. Pause it: a write that reaches a node or"
            " relationship in the milliseconds in which that is replaced is lost without an error."
        ]
