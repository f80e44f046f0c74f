"""One writer at a time in a database.

A writer commits a claim of its own and then looks for others. Of two that start together, at least one sees
the other, so the lock needs no constraint and leaves nothing behind.
"""

import getpass
import os
import random
import secrets
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from hashlib import blake2b
from pathlib import Path

import psutil

from reldc_neo4j.errors import ReldcError
from reldc_neo4j.store.database import LOCK_CHECKS, Database, ResultRow, Transaction
from reldc_neo4j.store.templates import statement

# The claims that this process has made and not given up.
OWN_CLAIMS: set[str] = set()
# By `Database.writer`: held by the heartbeat while it renews the lease.
_HEARTBEATS: dict[tuple[int, str | None, int], threading.Lock] = {}


@dataclass(frozen=True)
class Holder:
    """The process behind a claim to the lock."""

    uid: str
    command: str
    user: str
    host: str
    machine: str
    pid: int
    held: bool  # false while it is only asking
    since: datetime
    expired: bool

    @property
    def gone(self) -> bool:
        """Known only for this machine. A reused process id leaves the matter to the lease."""
        if self.machine != _machine():
            return False
        if self.pid == os.getpid():
            return self.uid not in OWN_CLAIMS
        try:
            return psutil.Process(self.pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            # The system may hide other users' processes.
            return self.user == _user()
        except psutil.Error:
            return False

    def __str__(self) -> str:
        who = f"{self.user} on {self.host}, process {self.pid}"
        return f"`reldc {self.command}` ({who}, since {self.since:%Y-%m-%d %H:%M:%S %Z})"


def this_process() -> dict[str, object]:
    return {"user": _user(), "host": socket.gethostname(), "machine": _machine(), "pid": os.getpid()}


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "an unnamed user"


def _machine() -> str:
    """Equal only where process ids mean the same: containers and cloned hosts can share a name."""
    parts = [socket.gethostname()]
    with suppress(OSError):
        parts.append(str(Path("/proc/self/ns/pid").readlink()))
        parts.append(Path("/proc/sys/kernel/random/boot_id").read_text())
    return blake2b(repr(parts).encode(), digest_size=8).hexdigest()


LEASE_SECONDS = 60
_RENEWALS_PER_LEASE = 6
_LAST_RENEWAL_SECONDS = 2
_ATTEMPTS = 20


class LockError(ReldcError):
    """Another process is writing, or took the lock over."""


@dataclass(frozen=True)
class LockClaim:
    uid: str
    lease: float

    def renew(self, transaction: Transaction) -> None:
        """Until the transaction ends, no other writer can take the lock over."""
        if not transaction.run(statement("lock/renew"), uid=self.uid, lease=self.lease)[0]["held"]:
            raise LockError(
                "The writer's lock expired while this command was stalled, and another writer took it."
                " Run the command again."
            )


@contextmanager
def writer_lock(database: Database, command: str, *, lease: float = LEASE_SECONDS) -> Iterator[None]:
    """Raises `LockError` if another writer is at work. The thread that holds the lock may enter again."""
    key = database.writer
    if key in LOCK_CHECKS:
        yield
        return
    claim = LockClaim(secrets.token_hex(8), lease)
    done = threading.Event()
    _HEARTBEATS[key] = threading.Lock()
    heartbeat = threading.Thread(
        target=_keep_alive, args=(database, claim, done, _HEARTBEATS[key]), daemon=True
    )
    OWN_CLAIMS.add(claim.uid)
    try:
        _acquire(database, claim, command)
        LOCK_CHECKS[key] = claim.renew
        heartbeat.start()
        yield
    finally:
        done.set()
        LOCK_CHECKS.pop(key, None)
        del _HEARTBEATS[key]
        OWN_CLAIMS.discard(claim.uid)
        if_reachable(database, lambda: database.write(statement("lock/release"), uid=claim.uid))
        # The caller may close the driver next, which must not meet a renewal in mid-message.
        if heartbeat.is_alive():
            heartbeat.join(_LAST_RENEWAL_SECONDS)


@contextmanager
def without_heartbeat(database: Database) -> Iterator[None]:
    """Meanwhile the lock's holder makes no commit of its own accord. Each of its writes renews the lease."""
    with _HEARTBEATS[database.writer]:
        yield


def check_lock(database: Database) -> None:
    """For a write that cannot hold the check in its own transaction."""
    database.atomically(lambda transaction: None)


def live_holders(database: Database) -> list[Holder]:
    return [holder for holder in _holders(database.read(statement("lock/list"))) if not _is_dead(holder)]


def if_reachable(database: Database, tidy: Callable[[], object]) -> None:
    """Tidies up without hiding the first fault, and without waiting for a server that is down."""
    # Ctrl-C can leave a connection in mid-message, and the driver then raises whatever it stumbles on.
    with suppress(Exception):
        database.read_once(statement("server/version"))
        tidy()


def _acquire(database: Database, claim: LockClaim, command: str) -> None:
    # Look before asking: a claim is a commit, and that would stop an `apply` which is under way.
    for rival in _rivals(database, claim):
        if rival.held and not _is_dead(rival):
            raise _taken_by(rival)
    for attempt in range(1, _ATTEMPTS + 1):
        database.write(
            statement("lock/claim"), uid=claim.uid, command=command, lease=claim.lease, **this_process()
        )
        rivals = _rivals(database, claim)
        if dead := [rival for rival in rivals if _is_dead(rival)]:
            for rival in dead:
                database.write(statement("lock/evict"), uid=rival.uid, gone=rival.gone)
            rivals = _rivals(database, claim)
        if not rivals:
            database.atomically(claim.renew)
            return
        database.write(statement("lock/release"), uid=claim.uid)
        if any(rival.held for rival in rivals):
            break
        # Each saw the other asking. Chance lets one go first.
        time.sleep(random.SystemRandom().uniform(0, 0.03 * attempt))
    raise _taken_by(max(rivals, key=lambda rival: rival.held))


def _taken_by(holder: Holder) -> LockError:
    return LockError(
        f"{holder} is writing to this database. Wait until it ends."
        f" If it has died, its lock expires within {LEASE_SECONDS} seconds."
    )


def _rivals(database: Database, claim: LockClaim) -> list[Holder]:
    # Run as a write, so that on a cluster the leader answers.
    holders = _holders(database.write(statement("lock/list")))
    return [holder for holder in holders if holder.uid != claim.uid]


def _holders(rows: list[ResultRow]) -> list[Holder]:
    return [Holder(**(row.data() | {"since": row["since"].to_native()})) for row in rows]


def _is_dead(holder: Holder) -> bool:
    return holder.expired or holder.gone


def _keep_alive(database: Database, claim: LockClaim, done: threading.Event, beating: threading.Lock) -> None:
    while not done.wait(claim.lease / _RENEWALS_PER_LEASE):
        with beating:
            if_reachable(database, lambda: database.atomically(claim.renew))
