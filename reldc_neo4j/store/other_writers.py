"""Lets `apply` and `undo` delete only while they are alone in the database, and proves that they were.

Neo4j takes no lock in a MATCH, and ignores a write to a node or relationship that was deleted since. So any
transaction that is open during a commit which deletes may lose a write, and still report success.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from reldc_neo4j.errors import OtherWriterError
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.activity import Activity, OpenTransaction, connected_clients, read_activity
from reldc_neo4j.store.database import Database, Transaction
from reldc_neo4j.store.lock import without_heartbeat
from reldc_neo4j.store.reading_pause import pause_readers, resume_readers

T = TypeVar("T")
WATCH_SECONDS = 1.0  # in which no other client may be seen, before the first deletion
PATIENCE_SECONDS = 20.0  # for other clients' transactions to end
_POLL_SECONDS = 0.01
_SETTLING_SECONDS = 0.1  # before a commit, for reads that were on their way when the pause began
_SECONDS_BEFORE_A_ROLLBACK = 0.5
_LOOKS_FOR_A_WRITER = 30
_CLIENTS_NAMED = 5
_IF_THEY_ONLY_READ = "If other clients only read, pass --writers-paused."


class _NotAloneError(Exception):
    """Rolls a transaction back, to be tried again when the others have gone."""


class SoleWriter:
    """Runs the transactions that delete. While it is in use, every commit but its own counts as foreign.

    With `writers_paused`, the user vouches that other clients only read, so only a commit of theirs counts.
    """

    def __init__(self, database: Database, writers_paused: bool) -> None:
        self._database = database
        self._writers_paused = writers_paused
        self._latest = read_activity(database)
        self.overlapped = False  # whether another client was at work during the latest commit
        self._has_company = False  # whether anyone has begun a transaction beside one of ours
        self._clients_seen: dict[str, str] = {}  # by connection, the latest last
        self._own_connections: set[str] = set()

    def watch(self) -> None:
        self._wait_for_quiet(WATCH_SECONDS, time.monotonic() + PATIENCE_SECONDS)

    def atomically(self, work: Callable[[Transaction], T]) -> T:
        """As `Database.atomically`. Note the result, and then stop if it `overlapped`."""
        deadline = None
        while True:
            self._wait_for_quiet(0, deadline or time.monotonic() + PATIENCE_SECONDS)
            try:
                return self._commit(work)
            except _NotAloneError:
                deadline = deadline or time.monotonic() + PATIENCE_SECONDS
                if time.monotonic() > deadline:
                    raise self._out_of_patience() from None

    def overlap(self, changes: Sequence[str]) -> OtherWriterError:
        """The error for a commit that overlapped. `changes` name what it held."""
        advice = "" if self._writers_paused else f" {_IF_THEY_ONLY_READ}"
        listed = "".join(f"\n  {change}" for change in changes)
        return OtherWriterError(
            f"Another client's transaction overlapped with a commit: {self._who()}.{advice} If it wrote to"
            f" these nodes or their relationships, that write may be lost without an error:{listed}",
            changes,
        )

    def _commit(self, work: Callable[[Transaction], T]) -> T:
        try:
            result = self._database.atomically(work, self._require_solitude)
            before = self._latest
            after = self._read()
        finally:
            resume_readers()
        self._latest = after
        # A write that is lost commits nothing, so only the count of begun transactions shows it.
        others_began = after.begun != before.begun + 1 and not self._writers_paused
        self.overlapped = others_began or after.commits_since(before) > 1
        return result

    def _require_solitude(self, transaction: Transaction) -> None:
        """The last step before a commit. A short read is waited for, since a rollback costs more."""
        pause_readers()
        expected = self._latest.begun + 2  # the transaction that commits, and the probe
        started = time.monotonic()
        quiet_since = started
        while time.monotonic() < started + _SECONDS_BEFORE_A_ROLLBACK:
            others = self._look()
            if any(other.waits_for_a_lock for other in others):
                break
            if self._writers_paused:
                return
            if others or self._latest.begun != expected:
                self._has_company = True
                quiet_since = time.monotonic()
            elif not self._has_company or time.monotonic() > quiet_since + _SETTLING_SECONDS:
                self._require_leader(transaction)
                return
            expected = self._latest.begun + 1
            time.sleep(_POLL_SECONDS)
        raise _NotAloneError

    def _require_leader(self, transaction: Transaction) -> None:
        """A member of a cluster may pass writes on to the leader, and yet list only its own transactions."""
        if not any(listed.uid == transaction.uid and listed.locks for listed in self._latest.transactions):
            raise OtherWriterError(
                "This server passes writes on to another, whose clients it cannot see. Connect with a"
                " neo4j:// address, or pause all writers and pass --writers-paused."
            )

    def _wait_for_quiet(self, seconds: float, deadline: float) -> None:
        quiet_since = time.monotonic()
        while True:
            if self._look():
                quiet_since = time.monotonic()
                if quiet_since > deadline:
                    raise self._out_of_patience()
            elif time.monotonic() - quiet_since >= seconds:
                return
            time.sleep(_POLL_SECONDS)

    def _look(self) -> list[OpenTransaction]:
        """The transactions that stand in the way of a commit. Stops if another client has committed."""
        activity = self._read()
        if activity.commits_since(self._latest):
            raise OtherWriterError(f"Another client is writing to this database: {self._who()}.")
        self._latest = activity
        foreign = [other for other in activity.transactions if other.is_foreign]
        return [other for other in foreign if other.waits_for_a_lock] if self._writers_paused else foreign

    def _read(self) -> Activity:
        activity = read_activity(self._database)
        for transaction in (activity.probe, *activity.transactions):
            if transaction.is_foreign:
                self._clients_seen.pop(transaction.connection, None)
                self._clients_seen[transaction.connection] = str(transaction)
            else:
                self._own_connections.add(transaction.connection)
        return activity

    def _out_of_patience(self) -> OtherWriterError:
        advice = "" if self._writers_paused else f" {_IF_THEY_ONLY_READ}"
        return OtherWriterError(
            f"For {PATIENCE_SECONDS:g} seconds another client has had transactions open, in which it might"
            f" write: {self._who()}.{advice}"
        )

    def _who(self) -> str:
        """A transaction that has ended leaves no name, so this looks out for the client's next one."""
        for _ in range(_LOOKS_FOR_A_WRITER):
            if self._clients_seen:
                return "; ".join(list(self._clients_seen.values())[-_CLIENTS_NAMED:])
            time.sleep(_POLL_SECONDS)
            self._read()
        connected = connected_clients(self._database)
        others = [
            client for connection, client in connected.items() if connection not in self._own_connections
        ]
        if not others:
            return "its transaction ended before it was seen"
        return "probably " + " or ".join(others[-_CLIENTS_NAMED:])


@contextmanager
def sole_writer(database: Database, writers_paused: bool, progress: Progress) -> Iterator[SoleWriter]:
    """Needs the writer's lock. Inside the block, write only through what it yields."""
    with without_heartbeat(database):
        writer = SoleWriter(database, writers_paused)
        with progress.step("Watching for other writers"):
            writer.watch()
        yield writer


def stopped(
    error: OtherWriterError, what_is_left: str, result: object, summary: dict[str, Any]
) -> OtherWriterError:
    """Completes the error, and notes an overlap in the run's `summary`, where it outlasts the message."""
    if error.overlapped:
        summary["overlapped"] = error.overlapped
    return OtherWriterError(f"{error}\n{what_is_left}", error.overlapped, result)


def writer_warnings(database: Database, earlier: Activity) -> list[str]:
    """For a plan, if anyone has committed while it was made."""
    if read_activity(database).commits_since(earlier):
        return ["another program is writing to this database. Pause it, or this command will stop."]
    return []
