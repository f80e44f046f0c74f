"""`reldc decide`."""

from __future__ import annotations

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from reldc_neo4j.cli.options import (
    EXISTING_FILE,
    Callback,
    json_option,
    with_choice_options,
    with_config,
    with_database,
)
from reldc_neo4j.cli.output import print_json, print_table, say
from reldc_neo4j.progress import Progress

if TYPE_CHECKING:
    from reldc_neo4j.config import Config
    from reldc_neo4j.store.database import Database
    from reldc_neo4j.workflows.decide.record import Decided

_SHOWN = 10
_by_option = click.option("--by", help="Who decides. Default: your user name.")


@click.group("decide")
def command() -> None:
    """Record a verdict, which binds every later run."""


def _verdict_options(callback: Callback) -> Callback:
    replace = click.option(
        "--replace", is_flag=True, help="Take back an opposite verdict on the same pair or reference."
    )
    return _by_option(replace(with_config(json_option(with_database(callback)))))


@command.command("same")
@click.argument("keys", nargs=-1, required=True)
@_verdict_options
def same(
    database: Database, progress: Progress, config: Config, keys: tuple[str, ...], as_json: bool, **how: Any
) -> None:
    """The nodes are one thing."""
    from reldc_neo4j.workflows.decide.run import decide_same

    _show(decide_same(database, config, keys, **how), as_json)


@command.command("different")
@click.argument("keys", nargs=-1, required=True)
@_verdict_options
def different(
    database: Database, progress: Progress, config: Config, keys: tuple[str, ...], as_json: bool, **how: Any
) -> None:
    """The nodes are different things."""
    from reldc_neo4j.workflows.decide.run import decide_different

    _show(decide_different(database, config, keys, **how), as_json)


@command.command("option")
@click.argument("key")
@click.argument("target")
@with_choice_options
@_verdict_options
def option(
    database: Database, progress: Progress, config: Config, key: str, target: str, as_json: bool, **how: Any
) -> None:
    """A reference means TARGET. KEY names the node that holds the text, or the choice."""
    from reldc_neo4j.workflows.decide.run import decide_reference

    _show(decide_reference(database, config, key, target, **how), as_json)


@command.command("none")
@click.argument("key")
@with_choice_options
@_verdict_options
def none(database: Database, progress: Progress, config: Config, key: str, as_json: bool, **how: Any) -> None:
    """A reference means none of its options."""
    from reldc_neo4j.workflows.decide.run import decide_reference

    _show(decide_reference(database, config, key, None, **how), as_json)


@command.command("file")
@click.argument("path", type=EXISTING_FILE)
@_verdict_options
def file(
    database: Database, progress: Progress, config: Config, path: Path, as_json: bool, **how: Any
) -> None:
    """Record all the verdicts of a file, or none.

    Columns: verdict, a, b; or context, position, target; or choice, target. An empty target means none.
    Rows with no verdict, or with ? as the target, are left out.
    """
    from reldc_neo4j.workflows.decide.run import decide_file

    _show(decide_file(database, config, path, progress=progress, **how), as_json)


@command.command("next")
@click.option("--count", type=click.IntRange(min=1), help="How many. Default: 25, or 100 for a sample.")
@click.option("--rule", metavar="NAME", help="Only questions of this rule.")
@click.option("--sample", is_flag=True, help="A random sample of what `apply` would do, for an audit.")
@click.option("--seed", type=int, help="With --sample: draws the same sample from the same results.")
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, allow_dash=True),
    default="-",
    help="A .csv or .jsonl file. Default: standard output.",
)
@with_config
@json_option
@with_database
def next_(
    database: Database, progress: Progress, config: Config, output: str, as_json: bool, **how: Any
) -> None:
    """Write the questions that teach most, to fill in for `decide file`."""
    from reldc_neo4j.workflows.decide.questions import PairQuestion, decide_next

    stream = None if as_json else sys.stdout
    questions = decide_next(database, config, output=stream if output == "-" else output, **how)
    if as_json:
        print_json(questions)
    elif not questions:
        progress.note("No question is open.")
    elif output != "-":
        task = (
            "Write same or different under verdict"
            if isinstance(questions[0], PairQuestion)
            else "Under target, replace ? with a key, or with nothing for none"
        )
        say(f"Questions in {output}: {len(questions):,}. {task}. Then run `reldc decide file {output}`.")


@command.command("ask")
@click.option("--endpoint", metavar="URL", required=True, help="The base of an OpenAI-compatible chat API.")
@click.option("--model", metavar="NAME", required=True, help="The language model, as that API calls it.")
@click.option(
    "--count", type=click.IntRange(min=1), default=100, show_default=True, help="The most questions."
)
@click.option("--rule", metavar="NAME", help="Only questions of this rule.")
@click.option(
    "--timeout",
    type=click.FloatRange(min=0, min_open=True),
    default=120,
    show_default=True,
    help="Seconds to wait for a reply.",
)
@with_config
@json_option
@with_database
def ask(
    database: Database,
    progress: Progress,
    config: Config,
    endpoint: str,
    model: str,
    timeout: float,
    as_json: bool,
    **how: Any,
) -> None:
    """Let a language model answer the open questions. This sends parts of your graph to the endpoint.

    The API's key is read from RELDC_JUDGE_KEY.
    """
    from reldc_neo4j.questions.judge import Judge
    from reldc_neo4j.workflows.decide.ask import decide_ask

    asked = decide_ask(database, config, Judge(endpoint, model, timeout=timeout), progress=progress, **how)
    if as_json:
        print_json(asked)
    elif asked.questions:
        say(f"Questions: {asked.questions:,}. Left open: {asked.unanswered:,}. Verdicts: {asked.verdicts:,}.")
        say(f"`reldc decide withdraw --model {shlex.quote(model)}` takes them back.")
    else:
        say("No question is open, so nothing was sent.")


@command.command("withdraw")
@click.argument("ids", nargs=-1, required=True)
@click.option("--model", "are_models", is_flag=True, help="IDS name language models. All their verdicts go.")
@_by_option
@with_config
@json_option
@with_database
def withdraw(
    database: Database,
    progress: Progress,
    config: Config,
    ids: tuple[str, ...],
    are_models: bool,
    by: str | None,
    as_json: bool,
) -> None:
    """Take verdicts back."""
    from reldc_neo4j.workflows.decide import run as decide

    uids, models = ((), ids) if are_models else (ids, ())
    _show(decide.withdraw(database, config, uids, models=models, by=by), as_json)


@command.command("list")
@with_config
@json_option
@with_database
def list_(database: Database, progress: Progress, config: Config, as_json: bool) -> None:
    """Show the verdicts that stand, with who and when."""
    from reldc_neo4j.workflows.decide.run import list_verdicts

    rows = list_verdicts(database, config)
    if as_json:
        print_json(rows)
    elif rows:
        print_table(
            ("id", "verdict", "by", "at"),
            [(row.uid, str(row), row.by, f"{row.at:%Y-%m-%d %H:%M %Z}") for row in rows],
        )
    else:
        say("No verdicts yet.")


def _show(decided: Decided, as_json: bool) -> None:
    if as_json:
        print_json(decided)
        return
    for verb, rows in (("Took back", decided.withdrawn), ("Recorded", decided.recorded)):
        for row in rows[:_SHOWN]:
            say(f"{verb} {row.uid}: {row}.")
        if len(rows) > _SHOWN:
            say(f"{verb} {len(rows) - _SHOWN:,} more.")
    if decided.known:
        say(f"Known already from earlier verdicts: {decided.known:,}.")
    if any(row.verdict in ("same", "different") for row in (*decided.recorded, *decided.withdrawn)):
        say("Run `reldc dedupe` to regroup the clusters.")
