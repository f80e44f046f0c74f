"""`reldc explain`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.options import json_option, with_choice_options, with_config, with_database
from reldc_neo4j.cli.output import print_json, say
from reldc_neo4j.progress import Progress

if TYPE_CHECKING:
    from reldc_neo4j.config import Config
    from reldc_neo4j.store.database import Database


@click.command("explain")
@click.argument("key")
@click.argument("other", required=False)
@with_choice_options
@click.option(
    "--paths",
    type=click.IntRange(0, 1000),
    default=3,
    show_default=True,
    help="The paths to show for each option.",
)
@with_config
@json_option
@with_database
def command(
    database: Database,
    progress: Progress,
    config: Config,
    key: str,
    other: str | None,
    position: int | None,
    reference: str | None,
    paths: int,
    as_json: bool,
) -> None:
    """Tell why a decision fell as it did.

    With one KEY: the references of that node, or that choice. With two: why they are, or are not, duplicates.
    """
    if other is not None:
        from reldc_neo4j.cli.cluster_output import print_pair_explanation
        from reldc_neo4j.workflows.explain.duplicates import explain_pair

        (print_json if as_json else print_pair_explanation)(explain_pair(database, config, key, other))
        return
    from reldc_neo4j.cli.choice_output import print_choice_explanation
    from reldc_neo4j.workflows.explain.references import explain_choices

    explained = explain_choices(
        database, config, key, position=position, reference=reference, paths=paths, progress=progress
    )
    if as_json:
        print_json(explained)
        return
    for number, choice in enumerate(explained):
        if number:
            say("\n")
        print_choice_explanation(choice)
