"""Opens the user's Neo4j, or the local one, and checks that it can be used."""

import io
import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import urlsplit

import neo4j
from neo4j import exceptions

from reldc_neo4j.errors import ConfigError, DatabaseError, DataError
from reldc_neo4j.files.decoding import decode_file
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.templates import statement

OLDEST_VERSION = (5, 26)
_SCHEMES = ("neo4j", "neo4j+s", "neo4j+ssc", "bolt", "bolt+s", "bolt+ssc")
_CONNECT_SECONDS = 10

# With no handler, Python prints the driver's log beside our own message about the same fault.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class ConnectionSettings:
    uri: str | None
    username: str | None
    password: str | None = field(repr=False)
    database: str | None


@contextmanager
def connect(
    uri: str | None = None,
    username: str | None = None,
    password: str | None = None,
    database: str | None = None,
    credentials: Path | str | None = None,
    progress: Progress = SILENT,
) -> Iterator[Database]:
    """Each setting comes from its argument, else the credentials file, else its NEO4J_* variable.

    With no URI, the local Neo4j is used. It is started if need be, and left running.
    """
    settings = choose_settings(ConnectionSettings(uri, username, password, database), credentials)
    if (settings.database or "").lower() == "system":
        raise ConfigError("The database 'system' holds no graph. Set NEO4J_DATABASE to another.")
    if settings.uri is None:
        settings = _local_settings(settings, progress)
    with _driver(settings) as driver:
        opened = Database(driver, settings.database)
        check_version(_server_version(opened, settings))
        yield opened


def choose_settings(given: ConnectionSettings, credentials: Path | str | None = None) -> ConnectionSettings:
    filed = _read_credentials(Path(credentials)) if credentials else {}

    def first(argument: str | None, variable: str) -> str | None:
        return argument or filed.get(variable) or os.environ.get(variable) or None

    # Falling back would send the file's password to some other server.
    if credentials and not (given.uri or filed.get("NEO4J_URI")):
        raise ConfigError(f"The credentials file {credentials} has no line NEO4J_URI=<address>.")
    return ConnectionSettings(
        first(given.uri, "NEO4J_URI"),
        first(given.username, "NEO4J_USERNAME"),
        first(given.password, "NEO4J_PASSWORD"),
        first(given.database, "NEO4J_DATABASE"),
    )


def check_version(version: str) -> None:
    """Takes versions as servers report them: 5.26.30, 5.27-aura, 2026.08.1."""
    numbers = re.match(r"(\d+)\.(\d+)", version)
    if numbers and (int(numbers[1]), int(numbers[2])) < OLDEST_VERSION:
        raise DatabaseError(f"The server is Neo4j {version}. Version 5.26 or later is needed.")


def _read_credentials(path: Path) -> dict[str, str | None]:
    from dotenv import dotenv_values

    try:
        text = decode_file(path).text
    except DataError as error:
        raise ConfigError(f"The credentials file cannot be used. {error}") from error
    return dotenv_values(stream=io.StringIO(text), interpolate=False)


def _local_settings(settings: ConnectionSettings, progress: Progress) -> ConnectionSettings:
    from reldc_neo4j.localdb import LocalServer

    server = LocalServer()
    progress.note(f"NEO4J_URI is not set: using the local Neo4j in {server.home}. `reldc db stop` stops it.")
    address = server.start(progress)
    return replace(settings, uri=address.uri, username=address.username, password=address.password)


def _driver(settings: ConnectionSettings) -> neo4j.Driver:
    uri = (settings.uri or "").strip()
    # A URI that is refused is never repeated, since it may hold a password.
    if "@" in uri:
        raise ConfigError(
            "The Neo4j URI must not hold a user name or password. Use NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    try:
        if _is_bolt_address(uri):
            return neo4j.GraphDatabase.driver(
                uri,
                auth=(settings.username or "neo4j", settings.password) if settings.password else None,
                telemetry_disabled=True,
                connection_timeout=_CONNECT_SECONDS,
                connection_acquisition_timeout=3 * _CONNECT_SECONDS,
            )
    except (ValueError, exceptions.ConfigurationError):
        pass
    raise ConfigError(
        "The Neo4j URI is not valid. It should look like bolt://localhost:7687 or neo4j+s://host.example, "
        f"with no path. The schemes are {', '.join(_SCHEMES)}."
    )


def _is_bolt_address(uri: str) -> bool:
    parts = urlsplit(uri)
    return parts.scheme in _SCHEMES and bool(parts.hostname) and parts.port != 0 and parts.path in ("", "/")


def _server_version(database: Database, settings: ConnectionSettings) -> str:
    try:
        # Not `read`, which would retry a server that is down for half a minute.
        [row] = database.read_once(statement("server/version"))
    except DatabaseError as error:
        raise DatabaseError(_explain(error, settings)) from error.__cause__
    return str(row["version"])


def _explain(error: DatabaseError, settings: ConnectionSettings) -> str:
    parts = urlsplit((settings.uri or "").strip())
    server = f"Neo4j at {parts.scheme}://{parts.netloc}"
    cause = error.__cause__
    if isinstance(cause, exceptions.AuthError):
        if not settings.password:
            return f"{server} needs a password. Set NEO4J_PASSWORD."
        return f"{server} refused the user name or password. Check NEO4J_USERNAME and NEO4J_PASSWORD."
    if isinstance(cause, exceptions.Neo4jError) and str(cause.code).endswith("DatabaseNotFound"):
        wanted = f"database {settings.database!r}" if settings.database else "home database for this user"
        return f"{server} has no {wanted}. Check NEO4J_DATABASE."
    # The driver refuses an old server before its version can be asked.
    if isinstance(cause, exceptions.ConfigurationError):
        return f"{server} is too old. Version 5.26 or later is needed."
    if isinstance(cause, exceptions.DriverError):
        return (
            f"Cannot reach {server}. Check that the server is running, and that this is its Bolt address "
            f"(port 7687 by default). {_encryption_hint(parts.scheme)}"
        )
    return str(error)


def _encryption_hint(scheme: str) -> str:
    plain, _, encryption = scheme.partition("+")
    if encryption:
        return (
            f"A server without TLS needs {plain}://, and one with a self-signed certificate {plain}+ssc://."
        )
    return f"A server with TLS, such as Aura, needs {plain}+s://."
