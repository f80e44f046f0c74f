"""`reldc export`."""

from __future__ import annotations

import dataclasses
import errno
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from reldc_neo4j.cli.options import json_option, with_config, with_database
from reldc_neo4j.cli.output import print_json, say
from reldc_neo4j.errors import DataError
from reldc_neo4j.progress import Progress

if TYPE_CHECKING:
    from reldc_neo4j.config import Config
    from reldc_neo4j.store.database import Database


@click.command("export")
@click.option("--output", "-o", type=click.Path(dir_okay=False, path_type=Path), help="Default: stdout.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["csv", "jsonl", "xlsx"]),
    help="Default: by the file's suffix, else csv.",
)
@click.option(
    "--what",
    type=click.Choice(["references", "clusters"]),
    help="Default: references, unless only clusters are stored.",
)
@click.option("--label", help="The nodes of this label, with their properties and a column for the entity.")
@click.option("--options", is_flag=True, help="A row for every option, not only for the answer.")
@with_config
@json_option
@with_database
def command(
    database: Database,
    progress: Progress,
    config: Config,
    output: Path | None,
    form: str | None,
    what: str | None,
    label: str | None,
    options: bool,
    as_json: bool,
) -> None:
    """Write the results as CSV, JSON Lines or a workbook."""
    from reldc_neo4j.files.export import jsonable, text_format, write_rows
    from reldc_neo4j.files.workbook_export import write_workbook
    from reldc_neo4j.workflows.export import (
        CLUSTER_COLUMNS,
        ChoiceRow,
        choice_rows,
        cluster_rows,
        entity_rows,
    )

    form = form or ("xlsx" if output and output.suffix.lower() == ".xlsx" else text_format(output))
    if form == "xlsx" and not output:
        raise click.UsageError("A workbook needs --output.")
    if label and (what or options):
        raise click.UsageError("--label goes with neither --what nor --options.")
    rows: Iterator[dict[str, Any]]
    if label:
        table = entity_rows(database, config, label)
        columns, rows = table.columns, iter(table.rows)
        if not table.has_duplicates:
            progress.note(
                "No duplicates are stored, so each row is an entity of its own. `reldc dedupe` finds them."
            )
    elif (what or _what_is_stored(database, config, progress)) == "clusters":
        columns, rows = list(CLUSTER_COLUMNS), (row._asdict() for row in cluster_rows(database, config))
    else:
        columns = [field.name for field in dataclasses.fields(ChoiceRow)]
        rows = map(vars, choice_rows(database, config, options=options))
    if as_json and not output:
        print_json(jsonable(list(rows)))
        return
    if output and form == "xlsx":
        count = write_workbook(output, columns, rows)
    elif output:
        count = write_rows(output, columns, rows, form)
    else:
        count = _print_rows(columns, rows, form)
    if as_json:
        print_json({"output": output, "rows": count})
    elif output:
        say(f"Wrote {count:,} rows to {output}.")


def _print_rows(columns: list[str], rows: Iterator[dict[str, Any]], form: str) -> int:
    from reldc_neo4j.files.export import write_rows

    try:
        count = write_rows(sys.stdout, columns, rows, form)
        sys.stdout.flush()
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        # Python would try again to write what is left, when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise DataError(f"Cannot write the rows: {error.strerror}.") from error
    return count


def _what_is_stored(database: Database, config: Config, progress: Progress) -> str:
    from reldc_neo4j.workflows.status import status

    stored = status(database)
    if not stored.choices and (stored.clusters or config.duplicates):
        return "clusters"
    if stored.clusters:
        progress.note("These are the references. --what clusters exports the clusters.")
    return "references"
