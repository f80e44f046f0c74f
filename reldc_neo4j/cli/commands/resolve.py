"""`reldc resolve`."""

from __future__ import annotations

from typing import TYPE_CHECKING, get_args

import click

from reldc_neo4j.cli.options import json_option, with_config, with_database
from reldc_neo4j.cli.output import print_json, say
from reldc_neo4j.cli.resolve_options import with_settings
from reldc_neo4j.progress import Progress
from reldc_neo4j.references.settings import ModelName, ResolveSettings

if TYPE_CHECKING:
    from reldc_neo4j.config import Config
    from reldc_neo4j.references.trained_model import TrainedModel
    from reldc_neo4j.store.database import Database


@click.command("resolve")
@click.option(
    "--model",
    default="auto",
    show_default=True,
    metavar="NAME|FILE",
    help=f"One of {', '.join(get_args(ModelName))}, or a file that `reldc train` saved.",
)
@with_config
@with_settings()
@json_option
@with_database
def command(
    database: Database,
    progress: Progress,
    config: Config,
    settings: ResolveSettings,
    as_json: bool,
    trained: TrainedModel | None = None,
) -> None:
    """Find which node each reference means, and write the weights.

    It adds ReldcChoice nodes and RELDC_* relationships, and changes nothing of yours.
    """
    from reldc_neo4j.workflows.resolve.run import resolve

    result = resolve(database, config, settings, model=trained, progress=progress)
    if as_json:
        print_json(result)
        return
    say(
        f"{result.references:,} references: {result.resolved:,} resolved, {result.uncertain:,} uncertain,"
        f" {result.unmatched:,} unmatched."
    )
    if result.model == "auto":
        source = (
            "learned from this graph"
            if result.trained
            else "from the file"
            if trained
            else "as the last run learned it"
        )
        say(f"Model auto, {source}. An answer counts as sure from a probability of {settings.precision}.")
    else:
        ending = "settled" if result.converged else f"still moving by up to {result.changes[-1]:.3f}"
        say(f"Model {result.model}; weights {ending} after iteration {result.iterations}.")
    if result.incremental:
        say(
            f"Added {result.written.choices_created:,} choices and updated"
            f" {result.written.options_updated:,} weights. --full redoes everything."
        )
    if result.inexact:
        say(f"{result.inexact:,} choices had too many paths for an exact search. They have exact = false.")
    if result.removed:
        say(f"Removed {result.removed:,} choices whose text, options or rule changed.")
