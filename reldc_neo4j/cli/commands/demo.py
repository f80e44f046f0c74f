"""`reldc demo`."""

from __future__ import annotations

import shlex
from textwrap import indent
from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.commands.review import serve_until_interrupted
from reldc_neo4j.cli.options import json_option
from reldc_neo4j.cli.output import print_json, print_table, say
from reldc_neo4j.cli.progress import StderrProgress

if TYPE_CHECKING:
    from reldc_neo4j.workflows.demo.run import DemoResult


@click.command("demo")
@click.option("--keep", is_flag=True, help="Leave the demo's Neo4j running, to query it.")
@click.option("--review", is_flag=True, help="Then open the review page on the demo's graph.")
@json_option
def command(keep: bool, review: bool, as_json: bool) -> None:
    """Clean a made-up sales database on a local Neo4j of its own."""
    from reldc_neo4j.config import load_config
    from reldc_neo4j.workflows.demo.run import demo

    if review and as_json:
        raise click.UsageError("--review does not go with --json.")
    progress = StderrProgress()
    with demo(keep=keep, progress=progress) as (shown, database):
        (print_json if as_json else _print_demo)(shown)
        if review:
            serve_until_interrupted(database, load_config(shown.config), progress)


def _print_demo(shown: DemoResult) -> None:
    from reldc_neo4j.cli.choice_output import print_choice_explanation

    [contacts] = shown.duplicates.rules
    references = shown.result
    scores = shown.scores
    texts = len({(row.context, row.position) for row in shown.options})
    say("\nA made-up sales database: contacts, their companies, meetings, and the staff who hosted them.\n")
    say(f"Which nodes are the same? {contacts.members:,} of {contacts.nodes:,} contacts have a duplicate.")
    say(f"  One person, for example: {' | '.join(shown.cluster)}")
    say(f"Which node does this text mean? {references.resolved:,} of {texts:,} references are resolved.")
    say("\nAgainst the truth, which neither run has seen:\n")
    rows = [("duplicates, pairwise F1", scores["duplicates"]), ("references, accuracy", scores["references"])]
    print_table(
        ("", "reldc", "merge equal names"), [(job, score.ours, score.by_equal_names) for job, score in rows]
    )
    say("\nEvery decision can be explained:\n")
    print_choice_explanation(shown.explanation)
    say(f"\nThe weights are in Neo4j:\n\n{indent(shown.query, '  ')}\n")
    say("`reldc demo --review` opens the review page, where you judge the doubtful decisions.")
    if not shown.uri:
        say("`reldc demo --keep` leaves the server running, for queries and the other commands.")
        return
    say(f"The server runs at {shown.uri}. To use it, with NEO4J_URI unset:\n")
    say(f"  export RELDC_HOME={shlex.quote(str(shown.home))}")
    say(f"  reldc review --config {shlex.quote(str(shown.config))}")
    say("  reldc db status --json    # shows the password")
    say("  reldc db stop")
