"""The stored format's version, and the record of runs."""

import json
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from reldc_neo4j.errors import DataError
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.lock import check_lock, if_reachable, live_holders, writer_lock
from reldc_neo4j.store.pages import node_ids, write_by_ids
from reldc_neo4j.store.templates import statement

FORMAT = 1
# The tool's nodes to which a path can lead from the user's.
_REACHABLE = [
    f"Reldc{name}"
    for name in (
        "Choice",
        "Cluster",
        "Verdict",
        "Merge",
        "MergedCluster",
        "Original",
        "Created",
        "Entity",
        "FormerEntity",
    )
]


@dataclass
class Run:
    uid: str
    command: str
    settings: dict[str, Any]
    summary: dict[str, Any] = field(default_factory=dict)
    state: str = "running"  # or "finished", "failed", "interrupted"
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
def recorded_run(
    database: Database, command: str, settings: Mapping[str, Any], resume: str | None = None
) -> Iterator[Run]:
    """Surrounds every change to the database, and holds the writer's lock meanwhile.

    What the caller puts into `summary` is stored at the end. `resume` names an unfinished run to go on with.
    """
    check_format(database)
    run = Run(resume or f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{secrets.token_hex(3)}", command, dict(settings))
    with writer_lock(database, command):
        database.write(
            statement("runs/start"),
            format=FORMAT,
            uid=run.uid,
            command=command,
            settings=json.dumps(run.settings),
        )
        try:
            _give_ids(database)
            yield run
            check_lock(database)
        except BaseException as error:
            state = "failed" if isinstance(error, Exception) else "interrupted"
            if_reachable(database, lambda: _finish(database, run, state))
            raise
        _finish(database, run, "finished")


def read_runs(database: Database) -> list[Run]:
    """Newest first."""
    rows = database.read(statement("runs/list"))
    running = any(row["state"] == "running" for row in rows)
    live = {holder.uid for holder in live_holders(database)} if running else set()
    return [
        Run(
            row["uid"],
            row["command"],
            json.loads(row["settings"] or "{}"),
            json.loads(row["summary"] or "{}"),
            "interrupted" if row["state"] == "running" and row["lock"] not in live else row["state"],
            row["started"] and row["started"].to_native(),
            row["finished"] and row["finished"].to_native(),
        )
        for row in rows
    ]


def latest_settings(database: Database, command: str) -> dict[str, Any]:
    """Of the command's latest run that finished."""
    runs = read_runs(database)
    return next((run.settings for run in runs if run.command == command and run.state == "finished"), {})


def _give_ids(database: Database) -> None:
    """To the results that were stored before a framework's entities arrived, or by the first release."""
    if database.read(statement("runs/has_entities"))[0]["found"]:
        write_by_ids(database, statement("runs/give_ids"), node_ids(database, _REACHABLE), labels=_REACHABLE)


def _finish(database: Database, run: Run, state: str) -> None:
    run.state = state
    database.write_unchecked(
        statement("runs/finish"), uid=run.uid, state=state, summary=json.dumps(run.summary)
    )
