"""One look at what goes on in the database: the open transactions, and two counters of the server."""

import base64
import secrets
from dataclasses import dataclass

from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.store.database import APP, Database
from reldc_neo4j.store.templates import statement

# A bookmark of one database holds these bytes, its id of 16 bytes, the number of the commit, and an end.
_BOOKMARK_START = b"\x91\xcc\x10"
_BOOKMARK_END = b"\x90"
_DATABASE_ID_BYTES = 16


@dataclass(frozen=True)
class OpenTransaction:
    database: str
    id: str  # such as neo4j-transaction-17
    app: object  # from its metadata, as is `uid`
    uid: object
    status: str
    user: str
    address: str
    connection: str
    locks: int

    @property
    def is_foreign(self) -> bool:
        return self.app != APP

    @property
    def waits_for_a_lock(self) -> bool:
        return self.status.startswith("Blocked")

    def __str__(self) -> str:
        return describe_client(self.user, self.address, self.app)


@dataclass(frozen=True)
class Activity:
    probe: OpenTransaction  # the one that looked
    transactions: list[OpenTransaction]  # the others in this database
    bookmark: str  # changes with every commit

    @property
    def begun(self) -> int:
        """The server numbers the transactions of a database as they begin, also those that only read."""
        return int(self.probe.id.rpartition("-")[2])

    def commits_since(self, earlier: "Activity") -> int:
        """Of transactions that wrote. If the bookmarks cannot be read, any number of them counts as one."""
        now = _commit_number(self.bookmark)
        then = _commit_number(earlier.bookmark)
        if now is None or then is None:
            return int(self.bookmark != earlier.bookmark)
        return now - then


def read_activity(database: Database) -> Activity:
    uid = secrets.token_hex(8)
    rows, bookmark = database.probe(statement("server/transactions"), uid)
    listed = [OpenTransaction(*row) for row in rows]
    probe = next((transaction for transaction in listed if transaction.uid == uid), None)
    if probe is None:
        raise DatabaseError("Neo4j does not list the transactions of this user, so other writers go unseen.")
    others = [other for other in listed if other.database == probe.database and other is not probe]
    return Activity(probe, others, bookmark)


def connected_clients(database: Database) -> dict[str, str]:
    """A description of each connection to the server, by its id. Empty if the user may not list them."""
    try:
        rows = database.read(statement("server/connections"))
    except DatabaseError:
        return {}
    return {row["connection"]: describe_client(row["user"], row["address"], row["program"]) for row in rows}


def describe_client(user: str | None, address: str | None, program: object) -> str:
    """Without its statements, which may hold secrets."""
    who = f"user {user}" if user else "a client"
    where = f" at {address}" if address else ""
    return f"{who}{where} ({program})" if program else f"{who}{where}"


def _commit_number(bookmark: str) -> int | None:
    try:
        packed = base64.b64decode(bookmark.removeprefix("FB:"), validate=True)
    except ValueError:
        return None
    if not packed.startswith(_BOOKMARK_START) or not packed.endswith(_BOOKMARK_END):
        return None
    number = packed[len(_BOOKMARK_START) + _DATABASE_ID_BYTES : -len(_BOOKMARK_END)]
    # In Bolt's encoding, a number of more than one byte begins with a marker of its size.
    return int.from_bytes(number[1:] or number)
