"""`reldc status`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.options import json_option, with_config, with_database
from reldc_neo4j.cli.output import print_json, print_table, say
from reldc_neo4j.progress import Progress

if TYPE_CHECKING:
    from reldc_neo4j.config import Config
    from reldc_neo4j.store.database import Database


_RUNS_SHOWN = 10


@click.command("status")
@with_config
@json_option
@with_database
def command(database: Database, progress: Progress, config: Config, as_json: bool) -> None:
    """Show the counts of what is stored, and the latest runs."""
    from reldc_neo4j.cli.cluster_output import print_cluster_counts
    from reldc_neo4j.workflows.status import status

    stored = status(database)
    if as_json:
        print_json(stored)
        return
    if stored.choices:
        print_table(
            ("reference", "status", "choices", "applied", "inexact"),
            [
                (row.reference, row.status or "not weighed", row.choices, row.applied, row.inexact)
                for row in stored.choices
            ],
        )
        say()
    if stored.clusters:
        print_cluster_counts(stored.clusters)
        say()
    if stored.verdicts:
        say(f"Verdicts: {stored.verdicts:,}. `reldc decide list` shows them.\n")
    if not stored.runs:
        say("No runs yet.")
        return
    print_table(
        ("run", "command", "state", "started"),
        [
            (run.uid, run.command, run.state, f"{run.started:%Y-%m-%d %H:%M %Z}")
            for run in stored.runs[:_RUNS_SHOWN]
        ],
    )
