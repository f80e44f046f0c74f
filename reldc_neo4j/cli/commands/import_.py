"""`reldc import`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.confirm import Consent, examples, writers_paused_option
from reldc_neo4j.cli.options import Connect, json_option, with_connection
from reldc_neo4j.cli.output import print_json, say
from reldc_neo4j.progress import Progress
from reldc_neo4j.web.drawing.markup import counted

if TYPE_CHECKING:
    from reldc_neo4j.files.broken_rows import SkippedRow
    from reldc_neo4j.files.graph_records import GraphFiles, TablePlan
    from reldc_neo4j.matching.dates import DateOrder
    from reldc_neo4j.workflows.import_files.run import ImportResult
    from reldc_neo4j.workflows.import_files.sync import SyncPlan

_SKIPPED_SHOWN = 50


def _existing(
    context: click.Context, parameter: click.Parameter, paths: tuple[Path, ...]
) -> tuple[Path, ...]:
    for path in paths:
        if not (path.exists() or all(Path(part).is_file() for part in str(path).split(","))):
            raise click.BadParameter(f"Path {str(path)!r} does not exist.")
    return paths


def _links(
    context: click.Context, parameter: click.Parameter, given: tuple[str, ...]
) -> dict[str, str | None]:
    parts = [text.rpartition("=") for text in given]
    if not all("." in column for column, _, _ in parts):
        raise click.BadParameter("Write it as TABLE.COLUMN=TABLE, such as orders.shipVia=shippers.")
    return {column: target or None for column, _, target in parts}


@click.command("import")
@click.argument(
    "paths", metavar="PATH...", nargs=-1, required=True, type=click.Path(path_type=Path), callback=_existing
)
@click.option(
    "--encoding",
    help="The encoding of the text files, such as cp1252. By default it is detected.",
)
@click.option(
    "--key",
    default="id",
    show_default=True,
    help="The property by which relationships name nodes that are in the database and not in the files.",
)
@click.option(
    "--link",
    "links",
    metavar="TABLE.COLUMN=TABLE",
    multiple=True,
    callback=_links,
    help="A column that holds a table's keys. With nothing after the =, one that does not.",
)
@click.option("--dates", type=click.Choice(["day-first", "month-first"]), help="How 01/02/2024 is meant.")
@click.option("--skip-broken", is_flag=True, help="Leave out rows that cannot be read, and list them.")
@click.option("--update", is_flag=True, help="Overwrite values of stored nodes that differ from the files.")
@click.option(
    "--sync", is_flag=True, help="Update, and also remove the rows of the files' labels that the files lack."
)
@click.option("--yes", "-y", is_flag=True, help="With --sync: do not ask.")
@click.option("--force", is_flag=True, help="With --sync and --yes: accept an empty or much shorter file.")
@writers_paused_option
@click.option(
    "--dry-run", is_flag=True, help="Read the files and show the plan. Only --sync needs a database."
)
@json_option
@with_connection
def command(
    connect: Connect,
    progress: Progress,
    paths: tuple[Path, ...],
    encoding: str | None,
    key: str,
    links: dict[str, str | None],
    dates: DateOrder | None,
    skip_broken: bool,
    update: bool,
    sync: bool,
    yes: bool,
    force: bool,
    writers_paused: bool,
    dry_run: bool,
    as_json: bool,
) -> None:
    """Load CSV, TSV, xlsx, Parquet, JSON Lines or GraphML files, or folders of them.

    A row becomes a node with the file's name as its label, and a column that holds another table's keys
    becomes relationships. The headers of neo4j-admin are understood. Importing twice adds nothing.
    """
    from reldc_neo4j.files.graph_files import read_graph
    from reldc_neo4j.workflows.import_files.run import import_graph, plan_sync

    graph = read_graph(
        paths,
        encoding=encoding,
        allow_outside=True,
        links=links,
        dates=dates,
        skip_broken=skip_broken,
        progress=progress,
    )
    for plan in graph.plan if not as_json else ():
        say("\n".join(_plan_lines(plan)))
    if dry_run and not sync:
        _show_dry_run(graph, None, as_json)
        return
    with connect() as database:
        if dry_run:
            _show_dry_run(graph, plan_sync(database, graph, key=key, skip_broken=skip_broken), as_json)
            return
        result = import_graph(
            database,
            graph,
            key=key,
            update=update,
            skip_broken=skip_broken,
            sync=sync,
            confirm=partial(_confirm, Consent(yes, False, as_json), force),
            writers_paused=writers_paused,
            progress=progress,
        )
    if as_json:
        # What only a feed does is named only where it happened.
        unsaid = {"plan", "skipped", "records_removed", "relationships_removed", "records_parted"}
        print_json({name: value for name, value in vars(result).items() if value or name not in unsaid})
    else:
        _show_result(result)


def _show_dry_run(graph: GraphFiles, removals: SyncPlan | None, as_json: bool) -> None:
    if as_json:
        print_json({"plan": graph.plan, "skipped": graph.skipped} | ({"sync": removals} if removals else {}))
        return
    _list_skipped(graph.skipped)
    say(f"The files hold {_both(len(graph.nodes) - len(graph.outside), len(graph.relationships))}.")
    if removals:
        say("\n".join(_removal_lines(removals)))


def _confirm(consent: Consent, force: bool, removals: SyncPlan) -> None:
    """A person who reads the warning may go on. A scheduled job needs --force for that."""
    consent.ask(_removal_lines(removals), removals.check if consent.yes and not force else lambda: None)


def _removal_lines(removals: SyncPlan) -> list[str]:
    lines = ["Nothing to remove."] if removals.empty else []
    for label, keys in removals.records.items():
        lines.append(f"Remove {counted(len(keys), f'{label} record')} that the files lack, for good:")
        lines += examples(keys)
    for name, count in removals.relationships.items():
        lines.append(f"Remove {counted(count, f'{name} relationship')} that the files lack.")
    return lines + [f"Warning: {doubt}" for doubt in removals.doubts]


def _show_result(result: ImportResult) -> None:
    _list_skipped(result.skipped)
    say(f"Created {_both(result.nodes_created, result.relationships_created)}.")
    if result.nodes_updated:
        say(f"Updated {counted(result.nodes_updated, 'node')}.")
    if result.records_parted:
        say(f"Changed records that no longer fit their merged node, and left it: {result.records_parted:,}.")
    if result.records_removed or result.relationships_removed:
        records = counted(result.records_removed, "record")
        say(f"Removed {records} and {counted(result.relationships_removed, 'relationship')}.")
    if result.nodes_unchanged or result.relationships_unchanged:
        say(f"Already there: {_both(result.nodes_unchanged, result.relationships_unchanged)}.")


def _plan_lines(plan: TablePlan) -> Iterator[str]:
    if plan.becomes == "relationships":
        start, end = plan.links
        pattern = f"({start.target})-[:{plan.name}]->({end.target})"
        yield f"{plan.source}: {counted(plan.rows, 'relationship')} {pattern}"
    else:
        yield f"{plan.source}: {counted(plan.rows, 'node')} with the label {plan.name}"
        yield (
            f"  key: {plan.key}"
            if plan.key
            else "  key: id, made from each row's values, as no column is clearly one"
        )
        for link in plan.links:
            rest = f"; {counted(link.not_found, 'value')} without a row there" if link.not_found else ""
            pattern = f"-[:{link.type}]->({link.target})"
            yield f"  {link.column}: {counted(link.found, 'relationship')} {pattern}{rest}"
    if plan.types:
        yield f"  types: {', '.join(f'{name} {column_type}' for name, column_type in plan.types.items())}"
    yield from (f"  {remark}" for remark in plan.remarks)


def _list_skipped(rows: Sequence[SkippedRow]) -> None:
    if rows:
        say(f"Skipped {counted(len(rows), 'broken row')}:")
    for row in rows[:_SKIPPED_SHOWN]:
        say(f"  {row}")
    if len(rows) > _SKIPPED_SHOWN:
        say(f"  and {len(rows) - _SKIPPED_SHOWN:,} more; --json lists all")


def _both(nodes: int, relationships: int) -> str:
    return f"{counted(nodes, 'node')} and {counted(relationships, 'relationship')}"
