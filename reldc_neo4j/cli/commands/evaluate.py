"""`reldc evaluate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.options import EXISTING_FILE, json_option, with_config, with_database
from reldc_neo4j.cli.output import print_json, print_table
from reldc_neo4j.progress import Progress

if TYPE_CHECKING:
    from reldc_neo4j.config import Config
    from reldc_neo4j.store.database import Database


@click.command("evaluate")
@click.option(
    "--truth",
    type=EXISTING_FILE,
    required=True,
    help="Columns: context, position, target; or choice, target.",
)
@with_config
@json_option
@with_database
def command(database: Database, progress: Progress, config: Config, truth: Path, as_json: bool) -> None:
    """Score the stored results against a truth file."""
    from reldc_neo4j.workflows.evaluate import evaluate

    metrics = evaluate(database, config, truth=truth, progress=progress)
    if as_json:
        print_json(metrics)
    else:
        print_table(
            ("measure", "value"), [(name.replace("_", " "), value) for name, value in vars(metrics).items()]
        )
