"""`reldc undo`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.confirm import Consent, examples, remark_lines, with_consent, writers_paused_option
from reldc_neo4j.cli.options import with_config, with_database
from reldc_neo4j.cli.output import say
from reldc_neo4j.progress import Progress
from reldc_neo4j.web.drawing.markup import counted

if TYPE_CHECKING:
    from reldc_neo4j.applying.undoing import UndoPlan
    from reldc_neo4j.config import Config
    from reldc_neo4j.store.database import Database
    from reldc_neo4j.workflows.undo import UndoResult


@click.command("undo")
@click.argument("run", required=False)
@click.option("--merge", metavar="KEY", help="Undo one merge, named by the key of a member or by its uid.")
@click.option(
    "--different",
    is_flag=True,
    help="With --merge: record that its nodes differ, so that it is not repeated.",
)
@click.option(
    "--batch-size",
    type=click.IntRange(min=1),
    default=5000,
    show_default=True,
    help="Nodes and relationships in a transaction that several decisions share.",
)
@writers_paused_option
@with_consent
@with_config
@with_database
def command(
    database: Database,
    progress: Progress,
    config: Config,
    consent: Consent,
    run: str | None,
    merge: str | None,
    different: bool,
    batch_size: int,
    writers_paused: bool,
) -> None:
    """Reverse the latest `apply`, the one with the uid RUN, or one merge.

    Edits made since are kept, or named as conflicts. `reldc status` lists the runs. It stops if another
    client writes.
    """
    from reldc_neo4j.workflows.undo import plan_undo, undo

    if different and merge is None:
        raise click.UsageError("--different goes with --merge.")
    plan = plan_undo(database, config, run=run, merge=merge, progress=progress)
    act = partial(
        undo,
        database,
        config,
        plan=plan,
        different=different,
        batch_size=batch_size,
        writers_paused=writers_paused,
        progress=progress,
    )
    result = consent.carry_out(
        plan.summary(), _plan_lines(plan), None if plan.empty else act, partial(_result_lines, plan)
    )
    if result and result.parted and not consent.as_json:
        _offer_verdict(database, config, result.parted, different, may_ask=not consent.yes)


def _offer_verdict(
    database: Database, config: Config, pairs: list[tuple[str, str]], is_recorded: bool, may_ask: bool
) -> None:
    from reldc_neo4j.workflows.undo import record_different

    listed = examples([f"{a} and {b}" for a, b in pairs])
    if is_recorded:
        say("\n".join(["Recorded as different:", *listed]))
        return
    say("\n".join(["The next `apply` repeats this merge, unless these are known to differ:", *listed]))
    if may_ask and click.confirm("Record that they differ?", default=True, err=True):
        record_different(database, config, pairs)
        say("Recorded.")
    else:
        say("`reldc decide different KEY KEY` records that. `undo --merge` does so itself with --different.")


def _plan_lines(plan: UndoPlan) -> list[str]:
    if plan.empty:
        return ["Nothing to undo."]
    lines = [f"Undo merge {plan.merge} of run {plan.run}." if plan.merge else f"Undo run {plan.run}."]
    if plan.merges:
        nodes = sum(merge.members - 1 for merge in plan.merges)
        lines.append(f"Restore {counted(nodes, 'node')} of {counted(len(plan.merges), 'merge')}.")
    if plan.links:
        lines.append(f"Delete {counted(plan.links, 'applied relationship')}.")
    if plan.created_nodes:
        lines.append(f"Delete {counted(plan.created_nodes, 'created node')}.")
    if plan.retired_links:
        lines.append(f"Restore {counted(plan.retired_links, 'retired relationship')}.")
    if plan.entities:
        lines.append(f"Put entities back as they were: {plan.entities:,}.")
    lines += (f"Warning: {warning}" for warning in plan.warnings)
    return lines + remark_lines("Conflict", plan.conflicts)


def _result_lines(plan: UndoPlan, result: UndoResult) -> list[str]:
    shown = {(remark.reason, remark.detail) for remark in plan.conflicts}
    new = [remark for remark in result.conflicts if (remark.reason, remark.detail) not in shown]
    done = (
        f"Restored {counted(result.nodes_restored, 'node')}. Deleted"
        f" {counted(result.links_deleted, 'relationship')} and {counted(result.nodes_deleted, 'node')}."
    )
    if result.links_restored:
        done += f" Restored {counted(result.links_restored, 'relationship')}."
    if result.entities_restored:
        done += f" Entities put back: {result.entities_restored:,}."
    return [done, *remark_lines("Conflict", new)]
