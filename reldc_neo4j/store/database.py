"""One Neo4j database: retried reads and writes, and the driver's errors in plain words."""

import threading
from asyncio import CancelledError
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

import neo4j
from neo4j import exceptions

from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.store.py2neo_graphs import Py2neoGraph, driver_for
from reldc_neo4j.store.templates import Statement

BATCH_SIZE = 10_000
T = TypeVar("T")
ResultRow = neo4j.Record


class DeletedMeanwhileError(DatabaseError):
    """Another writer deleted a node or relationship while a transaction was using it."""


class Transaction:
    def __init__(self, transaction: neo4j.ManagedTransaction) -> None:
        self._transaction = transaction

    def run(self, statement: Statement, /, **parameters: object) -> list[ResultRow]:
        return list(self._transaction.run(statement.text, parameters))


# By driver, database and thread: the check that the writer's lock is still held.
GUARDS: dict[tuple[int, str | None, int], Callable[[Transaction], None]] = {}


class Database:
    """A driver and the name of a database on its server (`None` for the user's home database)."""

    def __init__(self, driver: neo4j.Driver, name: str | None = None) -> None:
        self.driver = driver
        self.name = name

    def read(self, statement: Statement, /, **parameters: object) -> list[ResultRow]:
        with self._session(neo4j.READ_ACCESS) as session:
            return session.execute_read(lambda tx: Transaction(tx).run(statement, **parameters))

    def stream(self, statement: Statement, /, **parameters: object) -> Iterator[ResultRow]:
        """Rows as they arrive, for results too large to hold twice. Not retried."""
        with self._session(neo4j.READ_ACCESS, fetch_size=1000) as session:
            yield from session.run(statement.text, parameters)

    def write(self, statement: Statement, /, **parameters: object) -> list[ResultRow]:
        return self.atomically(lambda transaction: transaction.run(statement, **parameters))

    def atomically(self, work: Callable[[Transaction], T]) -> T:
        """Runs `work` in one write transaction. It is run again after a passing fault.

        Under the writer's lock, it commits only if the lock is still held.
        """

        def guarded(transaction: Transaction) -> T:
            result = work(transaction)
            if guard := GUARDS.get(self.writer):
                guard(transaction)
            return result

        with self._session(neo4j.WRITE_ACCESS) as session:
            return session.execute_write(lambda tx: guarded(Transaction(tx)))

    def write_unguarded(self, statement: Statement, /, **parameters: object) -> None:
        """For a change of the schema, which must be alone in its transaction, and for recording a failure."""
        with self._session(neo4j.WRITE_ACCESS) as session:
            session.execute_write(lambda tx: Transaction(tx).run(statement, **parameters))

    @property
    def writer(self) -> tuple[int, str | None, int]:
        return id(self.driver), self.name, threading.get_ident()

    @contextmanager
    def _session(self, access: str, fetch_size: int = -1) -> Iterator[neo4j.Session]:
        with (
            plain_errors(),
            self.driver.session(
                database=self.name,
                default_access_mode=access,
                fetch_size=fetch_size,
                # On a cluster, a read must see the writes before it.
                bookmark_manager=self.driver.execute_query_bookmark_manager,
                notifications_min_severity="OFF",
            ) as session,
        ):
            try:
                yield session
            except KeyboardInterrupt:
                # The connection may be in mid-message, where a rollback would wait or misread. A session
                # that ends as cancelled drops its connection instead, and the server rolls back.
                session.__exit__(CancelledError, None, None)  # type: ignore[no-untyped-call]
                raise


Connection = Database | neo4j.Driver | Py2neoGraph


def as_database(connection: Connection) -> Database:
    if isinstance(connection, Py2neoGraph):
        return Database(driver_for(connection), connection.name)
    return connection if isinstance(connection, Database) else Database(connection)


def batches(items: Sequence[T], size: int = BATCH_SIZE) -> Iterator[Sequence[T]]:
    for start in range(0, len(items), size):
        yield items[start : start + size]


@contextmanager
def plain_errors(server: str = "Neo4j") -> Iterator[None]:
    try:
        yield
    except exceptions.AuthError as error:
        raise DatabaseError(
            f"{server} refused the user name or password. Check NEO4J_USERNAME and NEO4J_PASSWORD."
        ) from error
    except (exceptions.ServiceUnavailable, exceptions.SessionExpired) as error:
        raise DatabaseError(
            f"Cannot reach {server}. Check that the server is running and that the address is right."
        ) from error
    except exceptions.Neo4jError as error:
        is_gone = str(error.code).endswith("EntityNotFound")
        raise (DeletedMeanwhileError if is_gone else DatabaseError)(
            f"{server} refused the request: {error.message}"
        ) from error
    except exceptions.DriverError as error:
        raise DatabaseError(f"The connection to {server} failed: {error}") from error
