"""`reldc init`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from reldc_neo4j.cli.options import json_option, with_database
from reldc_neo4j.cli.output import print_json, say
from reldc_neo4j.progress import Progress

if TYPE_CHECKING:
    from reldc_neo4j.profiling.proposal import Proposed
    from reldc_neo4j.store.database import Database
    from reldc_neo4j.workflows.init import InitResult


@click.command("init")
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, allow_dash=True),
    default="reldc.toml",
    show_default=True,
    help="The file to write; - prints the text instead.",
)
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@json_option
@with_database
def command(database: Database, progress: Progress, output: str, force: bool, as_json: bool) -> None:
    """Look at the graph, and write a commented configuration.

    It reads a sample, and changes nothing in the database.
    """
    from reldc_neo4j.workflows.init import init

    result = init(database, None if output == "-" else output, force=force, progress=progress)
    if as_json:
        print_json(_document(result))
    elif result.path is None:
        click.echo(result.text, nl=False)
        for warning in _warnings(result):
            progress.note(warning)
    else:
        say("\n".join(_lines(result, result.path)))


def _document(result: InitResult) -> dict[str, Any]:
    def listed(rules: list[Any]) -> list[dict[str, Any]]:
        return [
            {"name": proposed.name, "active": proposed.active, "reason": proposed.reason}
            | {"pairs": proposed.pairs, "examples": proposed.examples}
            | proposed.rule.model_dump(exclude_defaults=True)
            for proposed in rules
        ]

    return {
        "path": result.path,
        "config": result.config.model_dump(exclude_defaults=True),
        "references": listed(result.proposal.references),
        "duplicates": listed(result.proposal.duplicates),
        "labels": result.labels,
        "hubs": result.proposal.hubs,
        "warnings": _warnings(result),
        "text": result.text,
    }


def _warnings(result: InitResult) -> list[str]:
    return [
        f"Warning: {name!r} may name a tenant or a source. It was taken for a tenant, so nothing is joined"
        f' across its values. For a source, replace scope = ["{name}"] by unique_per = "{name}".'
        for name in result.proposal.guessed_tenants
    ]


def _rule_lines(what: str, proposed: Proposed[Any], unit: str, sign: str) -> list[str]:
    lines = [f"  {what}"] if proposed.active else [f"  commented out, {what}", f"    {proposed.reason}"]
    if proposed.pairs:
        lines.append(f"    About {proposed.pairs:,} {unit}{'s' * (proposed.pairs != 1)}, such as:")
    elif proposed.active:
        lines.append(f"    No {unit} is likely by its values alone.")
    return lines + [f"      {this}  {sign}  {that}" for this, that in proposed.examples]


def _lines(result: InitResult, path: Path) -> list[str]:
    config = result.config
    lines = [f"Wrote {path}."]
    for link in result.proposal.references:
        what = f"references: {link.rule.context}.{link.rule.property} to {link.rule.target}"
        lines += _rule_lines(what, link, "link", "→")
    for join in result.proposal.duplicates:
        what = f"duplicates: {join.rule.label_text} by {', '.join(join.rule.match)}"
        if join.rule.scope:
            what += f", within each {', '.join(join.rule.scope)}"
        lines += _rule_lines(what, join, "pair", "=")
    lines += _warnings(result)
    steps = []
    if config.references or result.choices:
        steps.append("resolve")
    if config.duplicates:
        steps.append("dedupe")
    if not result.labels:
        return [
            *lines,
            "The graph has no labelled nodes. Load some with `reldc import`, then run `init --force`.",
        ]
    if not steps:
        return [*lines, "Nothing looks like a reference or a duplicate. The file shows how to name them."]
    commands = " and ".join(f"`reldc {step}`" for step in steps)
    option = "" if path == Path("reldc.toml") else f" with `--config {path}`"
    return [*lines, f"Read it, then run {commands}{option}."]
