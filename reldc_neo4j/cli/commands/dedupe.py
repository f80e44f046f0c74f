"""`reldc dedupe`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.options import EXISTING_FILE, json_option, with_config, with_database
from reldc_neo4j.cli.output import print_json
from reldc_neo4j.progress import Progress

if TYPE_CHECKING:
    from reldc_neo4j.config import Config
    from reldc_neo4j.store.database import Database


@click.command("dedupe")
@click.option(
    "--method",
    type=click.Choice(["auto", "collective", "partition", "propagate"]),
    default="auto",
    show_default=True,
    help="Beside auto there are three published methods.",
)
@click.option("--attributes-only", is_flag=True, help="With auto: relationships are no evidence.")
@click.option(
    "--precision",
    type=click.FloatRange(0.5, 1),
    help="With auto: the share of right pairs inside cores, which `apply` merges. Default: 0.97.",
)
@click.option(
    "--set",
    "assignments",
    metavar="NAME=VALUE",
    multiple=True,
    help="A parameter of the method, such as threshold=0.6. May be repeated.",
)
@click.option(
    "--scheduler", metavar="ADDRESS", help="With auto: a Dask scheduler, whose workers share the work."
)
@click.option(
    "--memory",
    metavar="SIZE",
    help="With auto: a budget such as 2g for each process. A larger graph is clustered in parts.",
)
@click.option("--model", type=EXISTING_FILE, help="With auto: a model that `reldc train` saved.")
@click.option(
    "--full", is_flag=True, help="Weigh every node, also where few have changed since an earlier run."
)
@json_option
@with_config
@with_database
def command(
    database: Database,
    progress: Progress,
    config: Config,
    method: str,
    attributes_only: bool,
    precision: float | None,
    assignments: tuple[str, ...],
    scheduler: str | None,
    memory: str | None,
    model: Path | None,
    full: bool,
    as_json: bool,
) -> None:
    """Find duplicate nodes, and store them as clusters.

    Your own nodes and relationships are not changed. The [duplicates] sections of the configuration tell
    which labels to look at.
    """
    from reldc_neo4j.cli.cluster_output import print_dedupe
    from reldc_neo4j.duplicates.auto.model import load_duplicate_model
    from reldc_neo4j.duplicates.settings import parse_settings
    from reldc_neo4j.workflows.dedupe.run import dedupe

    if attributes_only and method != "auto":
        raise click.UsageError("--attributes-only goes with --method auto.")
    if precision is not None and method != "auto":
        raise click.UsageError(
            "--precision goes with --method auto. The others' scores are no probabilities."
        )
    flags = []
    if attributes_only:
        flags.append("attributes_only=true")
    if precision is not None:
        flags.append(f"precision={precision}")
    settings = parse_settings(method, [*assignments, *flags])
    given = load_duplicate_model(model) if model else None
    result = dedupe(
        database,
        config,
        settings=settings,
        scheduler=scheduler,
        model=given,
        full=full,
        memory=memory,
        progress=progress,
    )
    (print_json if as_json else print_dedupe)(result)
