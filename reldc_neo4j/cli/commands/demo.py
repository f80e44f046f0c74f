"""`reldc demo`."""

import shlex
from collections import Counter
from textwrap import indent

import click

from reldc_neo4j.cli.options import json_option
from reldc_neo4j.cli.output import print_json, print_table, say
from reldc_neo4j.cli.progress import StderrProgress


@click.command("demo")
@click.option("--keep", is_flag=True, help="Leave the demo's Neo4j running, to query it.")
@json_option
def command(keep: bool, as_json: bool) -> None:
    """Resolve a small example on a local Neo4j of its own."""
    from reldc_neo4j.workflows.demo import demo

    shown = demo(keep=keep, progress=StderrProgress())
    if as_json:
        print_json(shown)
        return
    sizes = Counter((row.context, row.position) for row in shown.options)
    rivals = [row for row in shown.options if sizes[row.context, row.position] > 1]
    say(f"\nPapers name authors as text. {shown.result.resolved} of {len(sizes)} references are resolved.")
    say("Where a name fits several authors, co-authors and affiliations decide:\n")
    print_table(
        ("paper", "text", "option", "weight", "chosen"),
        [
            (f"{row.context_name} ({row.context})", row.text, row.target_name, row.weight, row.chosen)
            for row in rivals
        ],
    )
    say(f"\nThe weights are in Neo4j. Try:\n\n{indent(shown.query, '  ')}\n")
    if shown.uri:
        say(f"The server runs at {shown.uri}. With RELDC_HOME={shlex.quote(str(shown.home))},")
        say("`reldc db status --json` shows its password and `reldc db stop` stops it.")
        say(f"The configuration is {shown.config}.")
    else:
        say("`reldc demo --keep` leaves the server running, so that you can.")
