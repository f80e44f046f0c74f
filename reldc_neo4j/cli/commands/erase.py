"""`reldc erase`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.confirm import Consent, examples, with_consent, writers_paused_option
from reldc_neo4j.cli.options import with_config, with_database
from reldc_neo4j.progress import Progress
from reldc_neo4j.web.drawing.markup import counted

if TYPE_CHECKING:
    from reldc_neo4j.config import Config
    from reldc_neo4j.store.database import Database
    from reldc_neo4j.workflows.erase import ErasedRecord, EraseResult


@click.command("erase")
@click.argument("keys", metavar="KEY...", nargs=-1, required=True)
@writers_paused_option
@with_consent
@with_config
@with_database
def command(
    database: Database,
    progress: Progress,
    config: Config,
    consent: Consent,
    keys: tuple[str, ...],
    writers_paused: bool,
) -> None:
    """Remove records for good, with their values in everything that the tool keeps.

    A key may be one that was merged away. The other records of its entity stay. No `undo` reverses this.
    """
    from reldc_neo4j.workflows.erase import erase, plan_erase

    plan = plan_erase(database, config, keys)
    act = partial(erase, database, config, keys, writers_paused=writers_paused, progress=progress)
    consent.carry_out(plan, _plan_lines(plan), act, _result_lines)


def _plan_lines(plan: EraseResult) -> list[str]:
    lines = []
    if plan.records:
        lines.append(f"Erase {counted(len(plan.records), 'record')} for good, with the relationships:")
        lines += examples(list(map(_record_line, plan.records)))
    if plan.already_deleted:
        lines.append("Remove what is still kept of these deleted records:")
        lines += examples(plan.already_deleted)
    return lines


def _record_line(record: ErasedRecord) -> str:
    line = f"{record.label}:{record.key}"
    if record.merged_with:
        line += f", which is merged with {', '.join(record.merged_with)}; those stay"
    return line


def _result_lines(result: EraseResult) -> list[str]:
    return [f"Erased {counted(len(result.records) + len(result.already_deleted), 'record')}."]
