"""`reldc apply`."""

from __future__ import annotations

from collections import Counter
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from reldc_neo4j.cli.confirm import (
    EXAMPLES,
    Consent,
    examples,
    remark_lines,
    with_consent,
    writers_paused_option,
)
from reldc_neo4j.cli.options import with_config, with_database
from reldc_neo4j.progress import Progress
from reldc_neo4j.web.drawing.markup import counted

if TYPE_CHECKING:
    from reldc_neo4j.applying.plan import ApplyPlan, Merge, RelationshipChanges
    from reldc_neo4j.config import Config
    from reldc_neo4j.store.database import Database
    from reldc_neo4j.workflows.apply.run import ApplyResult


@click.command("apply")
@click.option(
    "--entities", is_flag=True, help="Write a node for each entity with its golden values, and merge nothing."
)
@click.option("--rule", "rules", metavar="NAME", multiple=True, help="Apply only this rule. Repeatable.")
@click.option(
    "--max-merges",
    type=click.IntRange(min=0),
    help="Refuse, and change nothing, if the plan has more merges.",
)
@click.option("--create-unmatched", is_flag=True, help="Make a node for each reference that fits none.")
@click.option("--keep-parallel", is_flag=True, help="Leave equal relationships side by side after a merge.")
@click.option(
    "--batch-size",
    type=click.IntRange(min=1),
    help="Nodes and relationships in a transaction that several decisions share. Default: 5000.",
)
@click.option(
    "--max-moves",
    type=click.IntRange(min=1),
    help="Skip a cluster whose transaction would move more relationships. Default: 250000.",
)
@writers_paused_option
@with_consent
@with_config
@with_database
def command(database: Database, progress: Progress, config: Config, consent: Consent, **options: Any) -> None:
    """Create the relationships of resolved references, and merge resolved clusters.

    Uncertain decisions are left alone, but a rule with merge = "cores" also merges the cores of uncertain
    clusters. Merging stops if another client writes; --entities does not. `reldc undo` reverses the run.
    """
    from reldc_neo4j.applying.plan import ApplySettings
    from reldc_neo4j.workflows.apply.planning import plan_apply
    from reldc_neo4j.workflows.apply.run import apply

    settings = ApplySettings(**{name: value for name, value in options.items() if value is not None})
    plan = plan_apply(database, config, settings=settings, progress=progress)
    act = None if plan.empty else partial(apply, database, config, plan=plan, progress=progress)
    consent.carry_out(plan.summary(), _plan_lines(plan), act, partial(_result_lines, plan), plan.check_size)


def _plan_lines(plan: ApplyPlan) -> list[str]:
    lines = ["Nothing to apply."] if plan.empty else []
    if plan.resumes:
        lines.append(f"Go on with run {plan.resumes}, which was cut short.")
    for label, count in Counter(link.label for link in plan.links if link.label).items():
        lines.append(f"Create {counted(count, f'{label} node')} for unmatched references.")
    for name, count in Counter(link.type for link in plan.links).items():
        lines.append(f"Create {counted(count, f'{name} relationship')}.")
    if plan.outdated_links:
        lines.append(
            f"Retire {counted(len(plan.outdated_links), 'applied relationship')} whose text has changed."
        )
    if any(plan.entities.values()):
        lines.append(
            "Entities: {created:,} to create, {updated:,} to update, {removed:,} to remove.".format(
                **plan.entities
            )
        )
    if plan.merges:
        largest = sorted(plan.merges, key=lambda merge: -len(merge.members))
        lines.append(f"Merge {sum(len(merge.members) for merge in largest):,} nodes into {len(largest):,}:")
        lines += examples([f"{len(merge.members):,} into {merge.survivor}" for merge in largest])
        lines += _least_alike_lines(plan.merges)
        lines += _relationship_lines(plan.relationships)
    if plan.uncertain_choices or plan.uncertain_clusters:
        counts = {"choice": plan.uncertain_choices, "cluster": plan.uncertain_clusters}
        left = " and ".join(counted(count, noun) for noun, count in counts.items() if count)
        but = (
            ", but for their cores"
            if any(plan.entities.values()) or any(merge.cores for merge in plan.merges)
            else ""
        )
        lines.append(f"Left alone as uncertain: {left}{but}.")
    for rule, count in plan.cores_left.items():
        lines.append(
            f'Their sure parts are {counted(count, "core")} under [duplicates.{rule}]. Add merge = "cores"'
            " there to merge those too."
        )
    lines += map(str, plan.audits)
    lines += (f"Warning: {warning}" for warning in plan.warnings)
    for name in plan.unfinished:
        lines.append(f"Warning: the latest `reldc {name}` did not finish. Its decisions may be provisional.")
    return lines + remark_lines("Skipped", plan.skipped)


def _least_alike_lines(merges: list[Merge]) -> list[str]:
    unlike = sorted((merge for merge in merges if merge.likeness < 1), key=lambda merge: merge.likeness)
    pairs = [f"  {merge.least_alike} into {merge.survivor}" for merge in unlike[:EXAMPLES]]
    return ["The least alike by name:", *pairs] if pairs else []


def _relationship_lines(changes: RelationshipChanges) -> list[str]:
    headings = {
        "Fold relationships that would repeat another": changes.folded,
        "Set aside relationships between the members": changes.loops,
        "Join the texts of relationships between the same nodes": changes.joined,
        "Keep relationships beside an equal one, as facts of their own": changes.left_parallel,
    }
    return [
        f"{heading}: {', '.join(f'{name} ({count:,})' for name, count in counts.items())}."
        for heading, counts in headings.items()
        if counts
    ]


def _result_lines(plan: ApplyPlan, result: ApplyResult) -> list[str]:
    lines = []
    if result.links_created:
        nodes = f" and {counted(result.nodes_created, 'node')}" if result.nodes_created else ""
        lines.append(f"Created {counted(result.links_created, 'relationship')}{nodes}.")
    if result.links_retired:
        lines.append(f"Retired {counted(result.links_retired, 'relationship')}.")
    if any(result.entities.values()):
        lines.append(
            f"Entities: {', '.join(f'{count:,} {name}' for name, count in result.entities.items())}."
        )
    if result.merges:
        lines.append(
            f"Merged {result.nodes_removed + len(result.merges):,} nodes into {len(result.merges):,}."
            f" Relationships: {result.relationships_moved:,} moved,"
            f" {result.relationships_set_aside:,} set aside."
        )
    if result.values_set_aside:
        values = ", ".join(f"{name} ({count:,})" for name, count in result.values_set_aside.items())
        lines.append(f"Values that are now only in the journal: {values}.")
    changed = bool(lines or plan.resumes)
    lines += remark_lines("Skipped", result.skipped[len(plan.skipped) :])
    return [*lines, f"`reldc undo {result.run}` reverses this." if changed else "Nothing was changed."]
