"""`reldc clean`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.confirm import Consent, with_consent
from reldc_neo4j.cli.options import with_config, with_database
from reldc_neo4j.progress import Progress
from reldc_neo4j.web.drawing.markup import counted

if TYPE_CHECKING:
    from reldc_neo4j.config import Config
    from reldc_neo4j.store.database import Database
    from reldc_neo4j.workflows.clean import CleanResult


@click.command("clean")
@click.option(
    "--keep-undo",
    is_flag=True,
    help="Keep the journal and the verdicts, parted from your nodes, and the entities.",
)
@with_consent
@with_config
@with_database
def command(
    database: Database, progress: Progress, config: Config, consent: Consent, keep_undo: bool
) -> None:
    """Remove all that reldc has stored, verdicts and the journal included.

    Applied relationships and merges stay, and can no longer be undone. With --keep-undo they can, and
    only the choices, the clusters and the cache go.
    """
    from reldc_neo4j.workflows.clean import clean, plan_clean

    plan = plan_clean(database, config, keep_undo=keep_undo, progress=progress)
    act = None if plan.empty else partial(clean, database, config, keep_undo=keep_undo, progress=progress)
    consent.carry_out(plan, _plan_lines(plan, keep_undo), act, _result_lines)


def _plan_lines(plan: CleanResult, keep_undo: bool) -> list[str]:
    if plan.empty:
        return ["Nothing to clean."]
    lines = ["Remove:"]
    lines += (f"  {counted(count, f'{label} node')}" for label, count in plan.nodes.items())
    lines += (f"  {counted(count, f'{name} relationship')}" for name, count in plan.relationships.items())
    lines += (f"  the index or constraint {name}" for name in plan.schema)
    if plan.own_choices:
        lines.append(f"  the weights on {counted(plan.own_choices, 'choice')} that you made")
    if plan.moved_relationships:
        lines.append(f"  the property reldc_moved from {counted(plan.moved_relationships, 'relationship')}")
    if keep_undo:
        if plan.detached:
            detached = counted(plan.detached, "relationship")
            lines.append(f"  {detached} from your nodes to the journal and the verdicts")
        return [*lines, "`undo` and the verdicts still work. Applied relationships and merges stay."]
    lines.append("Verdicts and the journal go too. Applied relationships and merges stay.")
    if plan.verdicts:
        lines.append(f"Warning: {counted(plan.verdicts, 'verdict')} will be lost.")
    if plan.undoable_runs:
        lines.append(
            f"Warning: {counted(len(plan.undoable_runs), 'run')} of `apply` can then no longer be undone,"
            " and what merges set aside is lost."
        )
    return lines


def _result_lines(result: CleanResult) -> list[str]:
    nodes = sum(result.nodes.values())
    relationships = sum(result.relationships.values()) + result.detached
    return [f"Removed {counted(nodes, 'node')} and {counted(relationships, 'relationship')}."]
