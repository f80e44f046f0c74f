"""Waits until a server answers queries, and says why if it never does."""

import re
import time
from collections.abc import Callable

import neo4j
import psutil
from neo4j import exceptions

from reldc_neo4j.errors import DatabaseError, LocalServerError
from reldc_neo4j.localdb.home import ServerFiles
from reldc_neo4j.localdb.process import is_alive
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.templates import statement

# Recovery after a crash replays the transaction log, which can take minutes.
_STARTUP_SECONDS = 300


class PortTakenError(LocalServerError):
    """Another program took the port while the server was starting."""


def wait_for_boot(process: psutil.Process, files: ServerFiles) -> None:
    """Follows the log, since until the server has bound its port, whatever answers there is a stranger."""
    if not _wait(lambda: _has_booted(files), process, files):
        raise failure(files)


def wait_for_answer(process: psutil.Process, uri: str, auth: tuple[str, str], files: ServerFiles) -> bool:
    """False if the process ends first."""
    return _wait(lambda: _answers(uri, auth, files), process, files)


def failure(files: ServerFiles) -> LocalServerError:
    log = _console(files)
    # Java prints the deepest cause last.
    causes = re.findall(r"^(?:Caused by: |.* ERROR |(?=Error|Could not|Invalid|Unrecognized))(.+)", log, re.M)
    cause = f": {causes[-1].strip().rstrip('.')}" if causes else ""
    error_type = PortTakenError if "already in use" in log else LocalServerError
    return error_type(f"The local Neo4j stopped while starting{cause}. See {files.log}.")


def _wait(ready: Callable[[], bool], process: psutil.Process, files: ServerFiles) -> bool:
    deadline = time.monotonic() + _STARTUP_SECONDS
    while is_alive(process):
        if ready():
            return True
        if time.monotonic() > deadline:
            raise LocalServerError(
                f"The local Neo4j did not answer within {_STARTUP_SECONDS} seconds. See {files.log}."
            )
        time.sleep(0.1)
    return False


def _console(files: ServerFiles) -> str:
    return files.log.read_text(encoding="utf-8", errors="replace") if files.log.exists() else ""


def _has_booted(files: ServerFiles) -> bool:
    return re.search(r" INFO +Started\.", _console(files)) is not None


def _answers(uri: str, auth: tuple[str, str], files: ServerFiles) -> bool:
    booted = _has_booted(files)
    with neo4j.GraphDatabase.driver(
        uri, auth=auth, telemetry_disabled=True, connection_timeout=5, connection_acquisition_timeout=30
    ) as driver:
        try:
            return bool(Database(driver).read_once(statement("server/version")))
        except DatabaseError as error:
            if isinstance(error.__cause__, exceptions.AuthError):
                raise LocalServerError(
                    "The local Neo4j refused its password. "
                    f"If you changed it, put the new one in {files.password}."
                ) from error
            # Neo4j stays up when only its database fails to open.
            if booted and isinstance(error.__cause__, exceptions.DatabaseUnavailable):
                raise LocalServerError(
                    f"The local Neo4j cannot open its database. See {files.log.with_name('debug.log')}."
                ) from error
            return False
