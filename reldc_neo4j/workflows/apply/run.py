"""Carries out the plan of `apply`."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from functools import partial

from reldc_neo4j.applying.plan import (
    CHANGED_SINCE_PLAN,
    REFUSED,
    ApplyPlan,
    ApplySettings,
    Link,
    Merge,
    Remark,
)
from reldc_neo4j.config import Config
from reldc_neo4j.errors import ConfigError, OtherWriterError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection, Database, as_database, sized_batches
from reldc_neo4j.store.entities.nodes import ENTITY
from reldc_neo4j.store.graph.nodes import count_nodes
from reldc_neo4j.store.journal.batches import in_transactions
from reldc_neo4j.store.journal.links import Linker
from reldc_neo4j.store.journal.merges import Merged, write_merges
from reldc_neo4j.store.journal.names import register_for_merging
from reldc_neo4j.store.journal.stand_ins import attach
from reldc_neo4j.store.lock import writer_lock
from reldc_neo4j.store.other_writers import sole_writer, stopped
from reldc_neo4j.store.pages import write_in_pages
from reldc_neo4j.store.privileges import require_full_view
from reldc_neo4j.store.runs import check_format, recorded_run
from reldc_neo4j.workflows.apply.planning import make_plan, named, unfinished_apply
from reldc_neo4j.workflows.entities.nodes import EntityWriting
from reldc_neo4j.workflows.entities.upkeep import keep_up


@dataclass(frozen=True)
class AppliedMerge:
    uid: str  # names it for `undo`
    survivor: str
    members: int


@dataclass
class ApplyResult:
    run: str | None = None  # None if there was nothing to do
    links_created: int = 0
    nodes_created: int = 0
    nodes_removed: int = 0
    relationships_moved: int = 0
    relationships_set_aside: int = 0
    values_set_aside: dict[str, int] = field(default_factory=dict)  # by property; they are in the journal
    merges: list[AppliedMerge] = field(default_factory=list)
    skipped: list[Remark] = field(default_factory=list)
    links_retired: int = 0  # their text is gone
    entities: dict[str, int] = field(default_factory=dict)  # how many were created, updated and removed


def apply(
    connection: Connection,
    config: Config | None = None,
    *,
    settings: ApplySettings | None = None,
    plan: ApplyPlan | None = None,
    progress: Progress = SILENT,
) -> ApplyResult:
    """With a `plan` from `plan_apply`, does no more than it says, and skips what has changed since.

    Raises `OtherWriterError` if it is to merge and is not alone in the database.
    """
    database = as_database(connection)
    config = config or Config()
    if plan and settings not in (None, plan.settings):
        raise ConfigError("The plan was made with other settings.")
    check_format(database)
    with writer_lock(database, "apply"):
        plan = plan or make_plan(database, config, settings or ApplySettings(), progress)
        plan.check_size()
        result = ApplyResult(skipped=list(plan.skipped))
        if plan.empty:
            return result
        if plan.merges:
            require_full_view(database, _members(plan), plan.settings.writers_paused)
        with recorded_run(database, "apply", asdict(plan.settings), unfinished_apply(database)) as run:
            result.run = run.uid
            attach(database)
            keep_up(database, config, "apply", run.uid)
            try:
                if plan.outdated_links:
                    _retire(database, config, plan, run.uid, result)
                # Links come first: a merge may take away the text that a choice was judged by.
                if plan.links:
                    _link(database, config, plan, run.uid, result, progress)
                if plan.merges:
                    _merge(database, plan, run.uid, result, progress)
                # A merged node would else be a record of several entities.
                if plan.settings.entities or (result.merges and count_nodes(database, [ENTITY])):
                    _write_entities(database, config, plan, run.uid, result, progress)
            except OtherWriterError as error:
                raise stopped(error, _what_is_left(plan, result), result, run.summary) from None
            finally:
                counts = {name: value for name, value in vars(result).items() if isinstance(value, int)}
                run.summary.update(counts, merges=len(result.merges), skipped=len(result.skipped))
                run.summary.update({f"entities_{name}": count for name, count in result.entities.items()})
    return result


def _retire(database: Database, config: Config, plan: ApplyPlan, run: str, result: ApplyResult) -> None:
    linker = Linker(database, config, plan.settings, run)
    links = sorted(set(plan.outdated_links).intersection(linker.find_outdated()))
    result.links_retired = sum(write_in_pages(database, links, linker.retire, plan.settings.batch_size))


def _write_entities(
    database: Database, config: Config, plan: ApplyPlan, run: str, result: ApplyResult, progress: Progress
) -> None:
    """From the records' values as they are now, which an application may have changed since the plan."""
    with progress.step("Choosing golden values"):
        writing = EntityWriting(database, config, plan.settings)
    result.skipped += writing.write(run, progress)
    result.entities = writing.changes.counts()


def _link(
    database: Database, config: Config, plan: ApplyPlan, run: str, result: ApplyResult, progress: Progress
) -> None:
    """It deletes nothing, so it is safe beside other writers."""
    write = Linker(database, config, plan.settings, run).write
    batches = sized_batches(plan.links, lambda _: 1, plan.settings.batch_size)
    skipped = []

    def refuse(link: Link, reason: str) -> None:
        skipped.append(Remark(REFUSED, link.context, f"{link.text}: {reason}"))

    with progress.step("Creating relationships", len(plan.links)) as advance:
        for made, changed in in_transactions(database, batches, write, refuse, advance):
            result.links_created += len(made)
            result.nodes_created += sum(link.target is None for link in made)
            skipped += (Remark(CHANGED_SINCE_PLAN, link.context, link.text) for link in changed)
    result.skipped += named(database, config, skipped)


def _merge(database: Database, plan: ApplyPlan, run: str, result: ApplyResult, progress: Progress) -> None:
    write = partial(write_merges, run, plan.folding)
    batches = sized_batches(
        plan.merges, lambda merge: merge.moves + len(merge.members), plan.settings.batch_size
    )

    def refuse(merge: Merge, reason: str) -> None:
        result.skipped.append(Remark(REFUSED, merge.survivor, reason))

    register_for_merging(database, _members(plan))
    with (
        sole_writer(database, plan.settings.writers_paused, progress) as writer,
        progress.step("Merging nodes", len(plan.merges)) as advance,
    ):
        for merged in in_transactions(writer, batches, write, refuse, advance):
            _count(merged, result)
            if writer.overlapped:
                raise writer.overlap(
                    [f"merge {uid} into {merge.survivor}" for uid, merge in merged.merges.items()]
                )


def _count(merged: Merged, result: ApplyResult) -> None:
    for uid, merge in merged.merges.items():
        result.merges.append(AppliedMerge(uid, merge.survivor, len(merge.members)))
        result.nodes_removed += len(merge.members) - 1
    result.skipped += merged.skipped
    result.relationships_moved += merged.moved
    result.relationships_set_aside += merged.set_aside
    values_set_aside = Counter(result.values_set_aside) + merged.values_set_aside
    result.values_set_aside = dict(values_set_aside.most_common())


def _members(plan: ApplyPlan) -> list[str]:
    return [member for merge in plan.merges for member in merge.members]


def _what_is_left(plan: ApplyPlan, result: ApplyResult) -> str:
    done = f"Relationships created: {result.links_created:,}. Merges done: {len(result.merges):,}."
    left = len(plan.merges) - len(result.merges)
    return f"{done} Merges left: {left:,}. Pause the other writers, and run `reldc apply` again."
