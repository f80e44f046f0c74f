"""`reldc import`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.options import json_option, with_database
from reldc_neo4j.cli.output import print_json, say
from reldc_neo4j.progress import Progress

if TYPE_CHECKING:
    from reldc_neo4j.store.database import Database


@click.command("import")
@click.argument(
    "paths", metavar="PATH...", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path)
)
@click.option("--encoding", help="The code page of files that are not Unicode, such as cp1252.")
@click.option(
    "--key",
    default="id",
    show_default=True,
    help="The property by which relationships name nodes that are in the database and not in the files.",
)
@click.option("--update", is_flag=True, help="Overwrite values of stored nodes that differ from the files.")
@json_option
@with_database
def command(
    database: Database,
    progress: Progress,
    paths: tuple[Path, ...],
    encoding: str | None,
    key: str,
    update: bool,
    as_json: bool,
) -> None:
    """Load CSV files, or folders of them.

    Node files have the columns id:ID and :LABEL (or id and label). Relationship files have :START_ID,
    :END_ID and :TYPE (or source, target and type). Importing twice adds nothing.
    """
    from reldc_neo4j.workflows.import_files.run import import_files

    result = import_files(database, paths, encoding=encoding, key=key, update=update, progress=progress)
    if as_json:
        print_json(result)
        return
    say(f"Created {_both(result.nodes_created, result.relationships_created)}.")
    if result.nodes_updated:
        say(f"Updated {_count(result.nodes_updated, 'node')}.")
    if result.nodes_unchanged or result.relationships_unchanged:
        say(f"Already there: {_both(result.nodes_unchanged, result.relationships_unchanged)}.")


def _both(nodes: int, relationships: int) -> str:
    return f"{_count(nodes, 'node')} and {_count(relationships, 'relationship')}"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
