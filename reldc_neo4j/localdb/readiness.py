"""Waits until a server answers queries, and says why if it never does."""

import re
import time

import neo4j
import psutil
from neo4j.exceptions import AuthError

from reldc_neo4j.errors import DatabaseError, LocalServerError
from reldc_neo4j.localdb.home import ServerFiles
from reldc_neo4j.localdb.process import is_alive
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.templates import statement

# Recovery after a crash replays the transaction log, which can take minutes.
_STARTUP_SECONDS = 300


class PortTakenError(LocalServerError):
    """Another program took the port while the server was starting."""


def wait_until_ready(process: psutil.Process, uri: str, auth: tuple[str, str], files: ServerFiles) -> None:
    deadline = time.monotonic() + _STARTUP_SECONDS
    while not _answers(uri, auth, files):
        if not is_alive(process):
            raise _failure(files)
        if time.monotonic() > deadline:
            raise LocalServerError(
                f"The local Neo4j did not answer within {_STARTUP_SECONDS} seconds. See {files.log}."
            )
        time.sleep(0.1)


def _answers(uri: str, auth: tuple[str, str], files: ServerFiles) -> bool:
    with neo4j.GraphDatabase.driver(
        uri, auth=auth, telemetry_disabled=True, connection_timeout=5, connection_acquisition_timeout=10
    ) as driver:
        try:
            return bool(list(Database(driver).stream(statement("server/version"))))
        except DatabaseError as error:
            if isinstance(error.__cause__, AuthError):
                raise LocalServerError(
                    f"The local Neo4j refused its password. If you changed it, put the new one in {files.password}."
                ) from error
            return False


def _failure(files: ServerFiles) -> LocalServerError:
    log = files.log.read_text(encoding="utf-8", errors="replace")
    # Java prints the deepest cause last.
    causes = re.findall(r"^(?:Caused by: |Error|Could not |Invalid |.* ERROR ).*", log, re.MULTILINE)
    cause = f": {causes[-1].removeprefix('Caused by: ').strip().rstrip('.')}" if causes else ""
    kind = PortTakenError if "already in use" in log else LocalServerError
    return kind(f"The local Neo4j stopped while starting{cause}. See {files.log}.")
