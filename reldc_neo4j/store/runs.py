"""The stored format's version, and the record of runs."""

import json
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from reldc_neo4j.errors import DataError, ReldcError
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.templates import statement

FORMAT = 1


@dataclass
class Run:
    uid: str
    command: str
    settings: dict[str, Any]
    summary: dict[str, Any] = field(default_factory=dict)
    state: str = "running"  # or "finished", "failed"
    started: datetime | None = None
    finished: datetime | None = None


def check_format(database: Database) -> None:
    stored = database.read(statement("runs/format"))[0]["format"]
    if stored is not None and (not isinstance(stored, int) or stored > FORMAT):
        raise DataError(
            f"This database holds results in format {stored}, and this version reads format {FORMAT}."
            " Upgrade reldc-neo4j."
        )


@contextmanager
def recorded_run(database: Database, command: str, settings: Mapping[str, Any]) -> Iterator[Run]:
    """Surrounds every change to the database. What the caller puts into `summary` is stored at the end."""
    check_format(database)
    run = Run(f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{secrets.token_hex(3)}", command, dict(settings))
    database.write(
        statement("runs/start"),
        format=FORMAT,
        uid=run.uid,
        command=command,
        settings=json.dumps(run.settings),
    )
    try:
        yield run
    except BaseException:
        with suppress(ReldcError):
            _finish(database, run, "failed")
        raise
    _finish(database, run, "finished")


def read_runs(database: Database) -> list[Run]:
    """Newest first."""
    return [
        Run(
            row["uid"],
            row["command"],
            json.loads(row["settings"] or "{}"),
            json.loads(row["summary"] or "{}"),
            row["state"],
            row["started"] and row["started"].to_native(),
            row["finished"] and row["finished"].to_native(),
        )
        for row in database.read(statement("runs/list"))
    ]


def _finish(database: Database, run: Run, state: str) -> None:
    run.state = state
    database.write(statement("runs/finish"), uid=run.uid, state=state, summary=json.dumps(run.summary))
