"""`reldc report`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.options import json_option, with_config, with_database
from reldc_neo4j.cli.output import print_json, say
from reldc_neo4j.progress import Progress

if TYPE_CHECKING:
    from reldc_neo4j.config import Config
    from reldc_neo4j.store.database import Database


@click.command("report")
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    default="reldc-report.html",
    show_default=True,
    help="The file to write.",
)
@click.option(
    "--calls", type=click.IntRange(0, 1000), default=10, show_default=True, help="The closest calls to show."
)
@with_config
@json_option
@with_database
def command(
    database: Database, progress: Progress, config: Config, output: Path, calls: int, as_json: bool
) -> None:
    """Write the overview and the closest calls as one HTML file."""
    from reldc_neo4j.web.report import write_report

    report = write_report(database, config, output, calls=calls, progress=progress)
    if as_json:
        listed = [
            {
                "kind": entry.address.kind,
                "rule": entry.address.rule,
                "nodes": entry.names,
                "text": entry.decision.text,
                "weight": entry.decision.weight,
            }
            for entry in (call.case.entry for call in report.calls)
        ]
        print_json({"output": output, "overview": report.overview, "calls": listed})
    else:
        say(f"Wrote {output}, with {len(report.calls):,} of {report.overview.open:,} doubtful decisions.")
