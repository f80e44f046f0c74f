"""`reldc evaluate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.options import EXISTING_FILE, json_option, with_config, with_database
from reldc_neo4j.cli.output import print_json, print_table, say
from reldc_neo4j.progress import Progress

if TYPE_CHECKING:
    from reldc_neo4j.config import Config
    from reldc_neo4j.evaluation.holdout import KindEstimate
    from reldc_neo4j.store.database import Database


@click.command("evaluate")
@click.option(
    "--truth",
    type=EXISTING_FILE,
    help="Columns: context, position, target; or choice, target; or node, entity.",
)
@with_config
@json_option
@with_database
def command(
    database: Database, progress: Progress, config: Config, truth: Path | None, as_json: bool
) -> None:
    """Score the results against a truth file, or estimate accuracy.

    With no file, it hides certain links in memory and tests how well each method finds them again. It also
    tells what the verdicts on a sample show.
    """
    from reldc_neo4j.cli.cluster_output import print_cluster_evaluation
    from reldc_neo4j.workflows.evaluate import ClusterEvaluation, Estimate, evaluate

    result = evaluate(database, config, truth=truth, progress=progress)
    if as_json:
        print_json(result)
    elif isinstance(result, ClusterEvaluation):
        print_cluster_evaluation(result)
    elif isinstance(result, Estimate):
        for kind in result.references:
            _print_estimate(kind)
        for audit in result.audits:
            say(str(audit))
    else:
        print_table(
            ("measure", "value"), [(name.replace("_", " "), value) for name, value in vars(result).items()]
        )


def _print_estimate(kind: KindEstimate) -> None:
    say(f"{kind.reference}: estimated accuracy {kind.accuracy:.3f} over all {kind.references:,} references.")
    if kind.caution:
        say(f"This estimate is unsafe. {kind.caution} Judge a sample: `reldc decide next --sample`.")
    if kind.cases:
        say(f"\nOn {kind.cases:,} hidden links that would be in doubt as references:\n")
        print_table(
            ("method", "accuracy", "contested accuracy"), [tuple(vars(row).values()) for row in kind.methods]
        )
    say()
