"""`apply`: makes resolved decisions real in the user's graph."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from functools import partial

from reldc_neo4j.applying.plan import ApplyPlan, ApplySettings, Remark
from reldc_neo4j.config import Config
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.apply_batches import in_transactions
from reldc_neo4j.store.apply_links import Linker
from reldc_neo4j.store.apply_merges import write_merges
from reldc_neo4j.store.database import Connection, as_database
from reldc_neo4j.store.lock import Lock, writer_lock
from reldc_neo4j.store.runs import check_format, recorded_run
from reldc_neo4j.workflows.apply_plan import named, plan_apply, unfinished_apply

REFUSED = "Neo4j refused the change"
_CHANGED = "changed since the plan was made"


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


def apply(
    connection: Connection,
    config: Config | None = None,
    *,
    settings: ApplySettings | None = None,
    plan: ApplyPlan | None = None,
    progress: Progress = SILENT,
) -> ApplyResult:
    """With a `plan` from `plan_apply`, does no more than it says, and skips what has changed since."""
    database, config = as_database(connection), config or Config()
    if plan and settings not in (None, plan.settings):
        raise ConfigError("The plan was made with other settings.")
    check_format(database)
    with writer_lock(database, "apply") as lock:
        plan = plan or plan_apply(database, config, settings=settings, progress=progress)
        result = ApplyResult(skipped=list(plan.skipped))
        if plan.empty:
            return result
        with recorded_run(database, "apply", asdict(plan.settings), unfinished_apply(database)) as run:
            result.run = run.uid
            # Links come first: a merge may take away the text that a choice was judged by.
            if plan.links:
                _link(lock, config, plan, run.uid, result, progress)
            if plan.merges:
                _merge(lock, plan, run.uid, result, progress)
            counts = {name: value for name, value in vars(result).items() if isinstance(value, int)}
            run.summary.update(counts, merges=len(result.merges), skipped=len(result.skipped))
    return result


def _link(
    lock: Lock, config: Config, plan: ApplyPlan, run: str, result: ApplyResult, progress: Progress
) -> None:
    write = Linker(lock.database, config, plan.settings, run).write
    with progress.step("Creating relationships", len(plan.links)) as advance:
        done, refused = in_transactions(
            lock, plan.links, lambda _: 1, plan.settings.batch_size, write, advance
        )
    skipped = [Remark(REFUSED, link.context, f"{link.text}: {reason}") for link, reason in refused]
    for made, changed in done:
        result.links_created += len(made)
        result.nodes_created += sum(link.target is None for link in made)
        skipped += (Remark(_CHANGED, link.context, link.text) for link in changed)
    result.skipped += named(lock.database, config, skipped)


def _merge(lock: Lock, plan: ApplyPlan, run: str, result: ApplyResult, progress: Progress) -> None:
    with progress.step("Merging nodes", len(plan.merges)) as advance:
        done, refused = in_transactions(
            lock,
            plan.merges,
            lambda merge: merge.moves + len(merge.members),
            plan.settings.batch_size,
            partial(write_merges, run, plan.settings.keep_parallel),
            advance,
        )
    result.skipped += (Remark(REFUSED, merge.survivor, reason) for merge, reason in refused)
    values = Counter[str]()
    for batch in done:
        result.merges += (
            AppliedMerge(uid, one.survivor, len(one.members)) for uid, one in batch.merges.items()
        )
        result.skipped += (Remark(_CHANGED, merge.survivor) for merge in batch.changed)
        result.relationships_moved += batch.moved
        result.relationships_set_aside += batch.set_aside
        values += batch.values_set_aside
    result.nodes_removed = sum(merge.members - 1 for merge in result.merges)
    result.values_set_aside = dict(values.most_common())
