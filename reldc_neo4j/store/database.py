"""One Neo4j database: retried reads and writes, and the driver's errors in plain words."""

import atexit
import secrets
import sys
import threading
from asyncio import CancelledError
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, Protocol, TypeVar, runtime_checkable

import neo4j
from neo4j import exceptions
from neo4j.api import BookmarkManager

from reldc_neo4j.errors import ConfigError, DatabaseError
from reldc_neo4j.store.placeholders import may_send_placeholders, without_placeholders
from reldc_neo4j.store.reading_pause import wait_while_paused
from reldc_neo4j.store.templates import Statement, statement

# A py2neo `Graph` as a connection. It is known by its shape, so py2neo is never imported.


@runtime_checkable
class Py2neoGraph(Protocol):
    service: Any
    name: str | None

    def run(self, cypher: str, parameters: Any = None) -> Any: ...


def driver_for(graph: Py2neoGraph) -> neo4j.Driver:
    """A driver to the same server as the same user. It is shared, and closed when Python exits."""
    profile = graph.service.profile
    if profile.protocol != "bolt":
        raise ConfigError("This py2neo Graph speaks HTTP. Open it with a bolt:// or neo4j:// address.")
    host = f"[{profile.host}]" if ":" in profile.host else profile.host
    return _driver(f"{profile.scheme}://{host}:{profile.port_number}", profile.user, profile.password)


def read_subgraph(graph: Py2neoGraph, hops: Sequence[Mapping[str, object]]) -> Any:
    """Runs on py2neo's own connection, so that the nodes and relationships are bound to `graph`."""
    return graph.run(statement("review/subgraph").text, {"hops": list(hops)}).to_subgraph()


@cache
def _driver(uri: str, user: str, password: str) -> neo4j.Driver:
    driver = neo4j.GraphDatabase.driver(uri, auth=(user, password), telemetry_disabled=True)
    atexit.register(driver.close)
    return driver


BATCH_SIZE = 10_000
APP = "reldc"  # in the metadata of every transaction
T = TypeVar("T")
Driver = neo4j.Driver
ResultRow = neo4j.Record

_ATTEMPTS = 20
_LIMITS = ("TransactionTimedOut", "LockClientStopped", "OutOfMemoryError", "TransactionMemoryLimit")


class DeletedMeanwhileError(DatabaseError):
    """Another writer deleted a node or relationship while a transaction was using it."""


class ServerLimitError(DatabaseError):
    """A transaction took more time or memory than the server allows."""


def rows_of(result: neo4j.Result, statement: Statement) -> list[ResultRow]:
    rows = list(result)
    if may_send_placeholders(result.consume().server):
        return without_placeholders(rows, statement.tolerates_unreadable)
    return rows


class Transaction:
    def __init__(self, transaction: neo4j.ManagedTransaction, uid: str) -> None:
        self._transaction = transaction
        self.uid = uid  # in its metadata

    def run(self, statement: Statement, /, **parameters: object) -> list[ResultRow]:
        try:
            return rows_of(self._transaction.run(statement.text, parameters), statement)
        except exceptions.Neo4jError as error:
            # The driver would repeat a transaction that is too large for half a minute.
            if _is_limit(error):
                raise _plain(error) from error
            raise


Check = Callable[[Transaction], None]
# By `Database.writer`: the check that the writer's lock is still held.
LOCK_CHECKS: dict[tuple[int, str | None, int], Check] = {}


class Database:
    """A driver and the name of a database on its server (`None` for the user's home database)."""

    def __init__(self, driver: neo4j.Driver, name: str | None = None) -> None:
        self.driver = driver
        self.name = name

    def read(self, statement: Statement, /, **parameters: object) -> list[ResultRow]:
        return self._retried(neo4j.READ_ACCESS, lambda transaction: transaction.run(statement, **parameters))

    def read_once(self, statement: Statement, /) -> list[ResultRow]:
        """Fails at once where `read` would wait for the server."""
        with self._session(neo4j.READ_ACCESS) as session:
            return list(session.run(neo4j.Query(statement.text, metadata={"app": APP})))

    def write(self, statement: Statement, /, **parameters: object) -> list[ResultRow]:
        return self.atomically(lambda transaction: transaction.run(statement, **parameters))

    def atomically(self, work: Callable[[Transaction], T], before_commit: Check | None = None) -> T:
        """Runs `work` in one write transaction. It is run again after a passing fault.

        Under the writer's lock, it commits only if the lock is still held.
        """

        def checked(transaction: Transaction) -> T:
            result = work(transaction)
            for check in filter(None, (LOCK_CHECKS.get(self.writer), before_commit)):
                check(transaction)
            return result

        return self._retried(neo4j.WRITE_ACCESS, checked)

    def write_unchecked(self, statement: Statement, /, **parameters: object) -> None:
        """For a change of the schema, which must be alone in its transaction, and for recording a failure."""
        self._retried(neo4j.WRITE_ACCESS, lambda transaction: transaction.run(statement, **parameters))

    def probe(self, statement: Statement, uid: str) -> tuple[list[ResultRow], str]:
        """Reads in exactly one transaction, with `uid` in its metadata. Also returns its bookmark.

        It has the access mode of a write, so that on a cluster the leader answers.
        """
        query = neo4j.Query(statement.text, metadata={"app": APP, "uid": uid})
        with self._open(neo4j.WRITE_ACCESS, bookmarks=None) as session:
            rows = list(session.run(query))
            return rows, "".join(session.last_bookmarks().raw_values)

    @property
    def writer(self) -> tuple[int, str | None, int]:
        return id(self.driver), self.name, threading.get_ident()

    def _retried(self, access: str, work: Callable[[Transaction], T]) -> T:
        """The driver retries deadlocks and lost connections. This also retries after a deletion."""
        uid = secrets.token_hex(8)

        @neo4j.unit_of_work(metadata={"app": APP, "uid": uid})
        def run(transaction: neo4j.ManagedTransaction) -> T:
            return work(Transaction(transaction, uid))

        def attempt() -> T:
            with self._session(access) as session:
                return (session.execute_read if access == neo4j.READ_ACCESS else session.execute_write)(run)

        for _ in range(_ATTEMPTS - 1):
            with suppress(DeletedMeanwhileError):
                return attempt()
        return attempt()

    @contextmanager
    def _session(self, access: str) -> Iterator[neo4j.Session]:
        wait_while_paused()
        # On a cluster, a read must see the writes before it.
        with self._open(access, self.driver.execute_query_bookmark_manager) as session:
            yield session

    @contextmanager
    def _open(self, access: str, bookmarks: BookmarkManager | None) -> Iterator[neo4j.Session]:
        with (
            plain_errors(),
            self.driver.session(
                database=self.name,
                default_access_mode=access,
                fetch_size=-1,
                bookmark_manager=bookmarks,
                notifications_min_severity="OFF",
            ) as session,
        ):
            earlier = sys.exception()
            try:
                yield session
            except BaseException as error:
                if not (interrupt := _interrupt_behind(error, earlier)):
                    raise
                # The connection may be in mid-message, where a rollback would wait or misread. A session
                # that ends as cancelled drops its connection instead, and the server rolls back.
                session.__exit__(CancelledError, None, None)  # type: ignore[no-untyped-call]
                raise interrupt from None


def _interrupt_behind(error: BaseException | None, earlier: BaseException | None) -> KeyboardInterrupt | None:
    """The driver tidies up after Ctrl-C in a commit, and then raises whatever it stumbles on."""
    while error is not None and error is not earlier:
        if isinstance(error, KeyboardInterrupt):
            return error
        error = error.__context__
    return None


Connection = Database | neo4j.Driver | Py2neoGraph


def as_database(connection: Connection) -> Database:
    if isinstance(connection, Py2neoGraph):
        return Database(driver_for(connection), connection.name)
    return connection if isinstance(connection, Database) else Database(connection)


def batches(items: Sequence[T], size: int = BATCH_SIZE) -> Iterator[Sequence[T]]:
    for start in range(0, len(items), size):
        yield items[start : start + size]


def sized_batches(items: Sequence[T], size: Callable[[T], int], limit: int) -> Iterator[Sequence[T]]:
    """Each holds at most `limit` in all, or else one item."""
    start = total = 0
    for position, item in enumerate(items):
        total += size(item)
        if total > limit and position > start:
            yield items[start:position]
            start = position
            total = size(item)
    if items:
        yield items[start:]


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except exceptions.AuthError as error:
        raise DatabaseError(
            "Neo4j refused the user name or password. Check NEO4J_USERNAME and NEO4J_PASSWORD."
        ) from error
    except (exceptions.ServiceUnavailable, exceptions.SessionExpired) as error:
        raise DatabaseError(
            "Cannot reach Neo4j. Check that the server is running and that the address is right."
        ) from error
    except exceptions.Neo4jError as error:
        raise _plain(error) from error
    except exceptions.DriverError as error:
        raise DatabaseError(f"The connection to Neo4j failed: {error}") from error


def _is_limit(error: exceptions.Neo4jError) -> bool:
    return any(name in str(error.code) for name in _LIMITS)


def _plain(error: exceptions.Neo4jError) -> DatabaseError:
    text = f"Neo4j refused the request: {error.message}"
    if _is_limit(error):
        return ServerLimitError(text)
    return DeletedMeanwhileError(text) if str(error.code).endswith("EntityNotFound") else DatabaseError(text)
