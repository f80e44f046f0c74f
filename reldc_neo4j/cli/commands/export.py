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
    type=click.Choice(["references", "clusters", "entities", "crosswalk", "changes"]),
    help="Default: references, unless only clusters are stored. entities: a golden row for each."
    " crosswalk: the entity of every record. changes: what happened to ids.",
)
@click.option("--label", help="The nodes of this label, with their properties and a column for the entity.")
@click.option("--since", metavar="RUN", help="With --what changes: only those after this run.")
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
    since: str | None,
    options: bool,
    as_json: bool,
) -> None:
    """Write the results as CSV, JSON Lines or a workbook."""
    from reldc_neo4j.files.export import jsonable, text_format, write_rows
    from reldc_neo4j.files.workbook_export import write_workbook

    form = form or ("xlsx" if output and output.suffix.lower() == ".xlsx" else text_format(output))
    if form == "xlsx" and not output:
        raise click.UsageError("A workbook needs --output.")
    if label and (what not in (None, "entities", "crosswalk") or options):
        raise click.UsageError(
            "--label goes with neither --options nor --what, but for entities and crosswalk."
        )
    if since and what != "changes":
        raise click.UsageError("--since goes with --what changes.")
    what = what or ("nodes" if label else _what_is_stored(database, config, progress))
    columns, rows = _rows(database, config, what, label, since, options, progress)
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


def _rows(
    database: Database,
    config: Config,
    what: str,
    label: str | None,
    since: str | None,
    options: bool,
    progress: Progress,
) -> tuple[list[str], Iterator[dict[str, Any]]]:
    from reldc_neo4j.store.entities.ledger import ChangeRow
    from reldc_neo4j.workflows.entities.export import (
        CrosswalkRow,
        change_rows,
        crosswalk_rows,
        entity_rows,
        golden_rows,
    )
    from reldc_neo4j.workflows.export import ChoiceRow, ClusterRow, choice_rows, cluster_rows

    match what:
        case "references":
            columns = [field.name for field in dataclasses.fields(ChoiceRow)]
            return columns, map(vars, choice_rows(database, config, options=options))
        case "clusters":
            return list(ClusterRow._fields), (row._asdict() for row in cluster_rows(database, config))
        case "crosswalk":
            return list(CrosswalkRow._fields), (
                row._asdict() for row in crosswalk_rows(database, config, label)
            )
        case "changes":
            return list(ChangeRow._fields), (row._asdict() for row in change_rows(database, since))
    table = (
        entity_rows(database, config, label)
        if label and what == "nodes"
        else golden_rows(database, config, label)
    )
    if not table.has_duplicates:
        progress.note(
            "No duplicates are stored, so each row is an entity of its own. `reldc dedupe` finds them."
        )
    return table.columns, iter(table.rows)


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
