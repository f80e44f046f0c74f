"""`reldc train`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.options import EXISTING_FILE, json_option, with_config, with_database
from reldc_neo4j.cli.output import print_json, print_table, say
from reldc_neo4j.cli.resolve_options import with_settings
from reldc_neo4j.progress import Progress
from reldc_neo4j.references.settings import ResolveSettings

if TYPE_CHECKING:
    from reldc_neo4j.config import Config
    from reldc_neo4j.store.database import Database

_SHOWN = 15


@click.command("train")
@click.option(
    "--model",
    type=click.Choice(["auto", "ptm", "hm1", "hm2"]),
    default="auto",
    show_default=True,
    help="What to learn.",
)
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, path_type=Path),
    default="reldc-model.json",
    show_default=True,
    help="Where to save it.",
)
@click.option(
    "--truth",
    type=EXISTING_FILE,
    help="Answers to learn from: context, position, target; or choice, target; or node, entity.",
)
@with_config
@with_settings("max_length", "delta", "search", "threads")
@json_option
@with_database
def command(
    database: Database,
    progress: Progress,
    config: Config,
    settings: ResolveSettings,
    output: Path,
    truth: Path | None,
    as_json: bool,
) -> None:
    """Learn a model from the graph, save it, and say what it learned.

    `resolve` and `dedupe` learn by themselves. Train to read the model, to use answers from a file, or to
    keep a model fixed.
    """
    from reldc_neo4j.cli.cluster_output import print_learned
    from reldc_neo4j.duplicates.auto.model import DuplicateModel
    from reldc_neo4j.duplicates.auto.model_summary import summarize_duplicate_model
    from reldc_neo4j.references.trained_model import summarize_model
    from reldc_neo4j.web.drawing.evidence_names import reference_evidence_name
    from reldc_neo4j.workflows.train import train

    if not output.parent.is_dir():
        raise click.BadParameter(f"There is no folder {output.parent}.", param_hint="--output")
    model = train(database, config, settings, truth=truth, progress=progress)
    model.save(output)
    if isinstance(model, DuplicateModel):
        if as_json:
            print_json({"model": "auto", "output": output, "learned": summarize_duplicate_model(model)})
        else:
            print_learned(summarize_duplicate_model(model), _SHOWN)
            say(f"Saved {output}. Use it with `reldc dedupe --model {output}`.")
        return
    if as_json:
        print_json({"model": model.model, "output": output, "learned": summarize_model(model)})
        return
    headers = {"auto": ["evidence", "share"], "hm2": ["path type", "w", "gamma"]}.get(
        model.model, ["path type", "w"]
    )
    for lessons in summarize_model(model):
        accuracy = lessons.held_out_accuracy
        tested = "" if accuracy is None else f"; {accuracy:.1%} right when held out"
        say(f"{lessons.reference}: learned from {lessons.cases:,} doubtful cases{tested}.\n")
        # The published models' path types stay as `paths` in the configuration takes them.
        named = reference_evidence_name if model.model == "auto" else str
        rows = [(named(row.evidence), row.weight, row.gamma) for row in lessons.evidence[:_SHOWN]]
        print_table(headers, [row[: len(headers)] for row in rows])
        say()
    say(f"Saved {output}. Use it with `reldc resolve --model {output}`.")
