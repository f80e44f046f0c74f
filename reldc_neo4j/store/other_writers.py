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
_WARNING = (
    "another program is writing to this database. Pause it: a write that reaches a node or relationship in"
    " the milliseconds in which that is replaced is lost without an error."
)


class InUseError(DatabaseError):
    """A commit now could lose another transaction's write."""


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
    """Tells whether anyone has committed a write since its creation."""

    def __init__(self, database: Database) -> None:
        self._database, self._since, self._last_commit = database, time.monotonic(), database.last_commit()

    def saw_writes(self, least_seconds: float = _WATCH_SECONDS) -> bool:
        time.sleep(max(self._since + least_seconds - time.monotonic(), 0))
        return self._database.last_commit() != self._last_commit

    def warnings(self) -> list[str]:
        return [_WARNING] if self.saw_writes() else []

    def require_lull(self, transaction: Transaction) -> None:
        """As `give_way`, for a large transaction. Its commit takes long, so nobody else may be writing."""
        if self.saw_writes(0) and WriterWatch(self._database).saw_writes():
            raise InUseError("Other writers are at work.")
        give_way(transaction)
