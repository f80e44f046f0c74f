"""`reldc evaluate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.options import EXISTING_FILE, json_option, with_config, with_database
from reldc_neo4j.cli.output import print_json, print_table, printable, say
from reldc_neo4j.progress import Progress

if TYPE_CHECKING:
    from reldc_neo4j.config import Config
    from reldc_neo4j.evaluation.holdout import KindEstimate
    from reldc_neo4j.store.database import Database
    from reldc_neo4j.workflows.quality_floors import Evaluation

# Not 1 or 2, so that a job can tell poor results from a fault or a wrong option.
_BELOW_THE_FLOOR = 3


@click.command("evaluate")
@click.option(
    "--truth",
    type=EXISTING_FILE,
    help="Columns: context, position, target; or choice, target; or node, entity.",
)
@click.option(
    "--min-precision",
    type=click.FloatRange(0, 1),
    help="Exit with code 3 below this precision, by the truth file or else by the audits.",
)
@click.option("--min-f1", type=click.FloatRange(0, 1), help="Exit with code 3 below this F1. Needs --truth.")
@with_config
@json_option
@with_database
def command(
    database: Database,
    progress: Progress,
    config: Config,
    truth: Path | None,
    min_precision: float | None,
    min_f1: float | None,
    as_json: bool,
) -> None:
    """Score the results against a truth file, or estimate accuracy.

    With no file, it hides certain links in memory and tests how well each method finds them again. It also
    tells what the verdicts on a sample show.
    """
    from reldc_neo4j.workflows.evaluate.run import evaluate
    from reldc_neo4j.workflows.quality_floors import check_floors, shortfalls

    check_floors(min_precision, min_f1, has_truth=truth is not None)
    result = evaluate(database, config, truth=truth, progress=progress)
    if as_json:
        print_json(result)
    else:
        _print_figures(result)
    if missed := shortfalls(result, min_precision=min_precision, min_f1=min_f1):
        click.echo(printable("\n".join(missed)), err=True)
        raise click.exceptions.Exit(_BELOW_THE_FLOOR)


def _print_figures(result: Evaluation) -> None:
    from reldc_neo4j.cli.cluster_output import print_cluster_evaluation
    from reldc_neo4j.workflows.evaluate.clusters import ClusterEvaluation
    from reldc_neo4j.workflows.evaluate.run import Estimate

    if isinstance(result, ClusterEvaluation):
        print_cluster_evaluation(result)
    elif isinstance(result, Estimate):
        for estimate in result.references:
            _print_estimate(estimate)
        for audit in result.audits:
            say(str(audit))
    else:
        print_table(
            ("measure", "value"), [(name.replace("_", " "), value) for name, value in vars(result).items()]
        )


def _print_estimate(estimate: KindEstimate) -> None:
    say(
        f"{estimate.reference}: estimated accuracy {estimate.accuracy:.3f}"
        f" over all {estimate.references:,} references."
    )
    if estimate.caution:
        say(f"This estimate is unsafe. {estimate.caution} Judge a sample: `reldc decide next --sample`.")
    if estimate.cases:
        say(f"\nOn {estimate.cases:,} hidden links that would be in doubt as references:\n")
        print_table(
            ("method", "accuracy", "contested accuracy"),
            [tuple(vars(row).values()) for row in estimate.methods],
        )
    say()
